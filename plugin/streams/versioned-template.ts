import { type Attributes, renderAttributes } from '../html/attributes.js'
import type { PartialTemplate } from './partial.js'
import { AmendedTemplate } from './templates.js'
import { type TurboStream, withAttributes } from './turbo-stream.js'
import { firstId, insertions, readAttributes } from './versioned-changes.js'
import { streamAttributes } from './versions.js'

/** Puts a record's version on those streams of a template that add, change or remove its element. */
export function withVersion (template: PartialTemplate, id: string, version: Attributes): PartialTemplate {
  const amend = (stream: TurboStream): TurboStream => {
    const { target, [streamAttributes.version]: ownVersion } = readAttributes(stream.attributes)
    const subject = insertions.includes(stream.action) ? firstId(String(stream.content ?? '')) : target
    const needsIt = subject === id && target !== undefined && ownVersion === undefined
    return needsIt ? withAttributes(stream, renderAttributes(version)) : stream
  }
  return new AmendedTemplate(template, amend)
}

// A stream template is a partial, or markup from `html` or `raw`, that holds <turbo-stream> elements.
import { TurboError } from '../errors.js'
import type { Html } from '../html/html.js'
import { printingWith, type RenderPartial } from '../html/printing.js'
import { TagReader } from '../html/tags.js'
import { PartialTemplate } from './partial.js'
import { readTemplate } from './read-template.js'
import { TurboStream } from './turbo-stream.js'

export type StreamTemplate = PartialTemplate | Html

/** A stream template whose streams are changed as they are read. */
export class AmendedTemplate extends PartialTemplate {
  readonly amend: (stream: TurboStream) => TurboStream

  constructor ({ template, data }: PartialTemplate, amend: AmendedTemplate['amend']) {
    super(template, data)
    this.amend = amend
  }
}

/** Renders a partial, or markup whose streams may hold partials. */
export function markupOf (source: PartialTemplate | Html, render: RenderPartial): string | Promise<string> {
  return source instanceof PartialTemplate ? render(source) : printingWith(render, () => source.toString())
}

/** Puts the streams of each template in its place. It gives a promise only when a template is asynchronous. */
export function readTemplates (
  sources: ReadonlyArray<TurboStream | StreamTemplate>,
  render: RenderPartial,
  streams: TurboStream[] = []
): TurboStream[] | Promise<TurboStream[]> {
  for (const [index, source] of sources.entries()) {
    if (source instanceof TurboStream) {
      streams.push(source)
      continue
    }
    const markup = markupOf(source, render)
    if (typeof markup !== 'string') {
      const rest = sources.slice(index + 1)
      return markup.then((ready) => readTemplates(rest, render, streams.concat(streamsIn(ready, source))))
    }
    for (const stream of streamsIn(markup, source)) streams.push(stream)
  }
  return streams
}

function streamsIn (markup: string, source: StreamTemplate): TurboStream[] {
  const owner = source instanceof PartialTemplate ? `partial('${source.name}')` : 'html or raw()'
  const { streams, strayLine } = readTemplate(markup, owner)
  if (strayLine !== undefined) {
    const advice = markup.includes('&lt;turbo-stream')
      ? 'A stream there is escaped: print it with <%~ and not with <%='
      : "To show it, make it the content of a stream, as in stream.update('id', content)"
    if (streams.length === 0) throw new TurboError('TURBO_NOT_STREAMS', `Expected streams, but what ${owner} gave holds no <turbo-stream> element. ${advice}`)
    warnOfStrayMarkup(owner, strayLine, advice)
  }
  return source instanceof AmendedTemplate ? streams.map(source.amend) : streams
}

const warned = new Set<string>()

// Turbo would add it to the end of the page, where it would stay.
function warnOfStrayMarkup (owner: string, line: number, advice: string): void {
  if (warned.has(owner) || process.env.NODE_ENV === 'production') return
  warned.add(owner)
  const message = `Line ${line} of what ${owner} gave is outside its <turbo-stream> elements, and is left out. ${advice}`
  process.emitWarning(message, { type: 'TurboWarning', code: 'TURBO_STRAY_MARKUP' })
}

/** Whether markup is streams and nothing else. A page that holds a stream is still a page. */
export function isOnlyStreams (markup: string): boolean {
  const first = new TagReader(markup).next()
  if (first?.name !== 'turbo-stream') return false
  const { strayLine } = readTemplate(markup, "a form's reply")
  return strayLine === undefined
}

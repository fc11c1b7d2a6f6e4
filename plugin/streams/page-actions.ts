// The actions that the page script adds to Turbo's own. plugin/browser/actions/own-actions.ts runs them.
import { renderAttributes } from '../html/attributes.js'
import type { Identified } from '../html/dom-id.js'
import { describe } from '../html/text.js'
import { assertKnownOptions } from '../known-options.js'
import { type Target, targetAttribute, targetId } from './target.js'
import { TurboStream } from './turbo-stream.js'

export interface DispatchOptions {
  /** Where the event starts. Default: the document. */
  target?: Target
  /** The event's `detail`, which travels as JSON. */
  detail?: unknown
}

const pageAction = (action: string, attributes: string): TurboStream =>
  new TurboStream(action, `action="${action}"${attributes}`, undefined)

/** A path from the root, or a whole URL. A relative one would mean another thing on each page. */
const isFetchable = (url: string): boolean =>
  /^\/(?![/\\])/.test(url) || (/^https?:\/\//i.test(url) && URL.canParse(url))

export function fetchStream (url: string | URL): TurboStream {
  const text = url instanceof URL ? url.href : url
  if (typeof text !== 'string' || !isFetchable(text.trim())) {
    throw new TypeError(`stream.fetch() needs a path of the app's, such as '/tasks/7/row' or what path() gives; it got ${describe(url)}`)
  }
  return pageAction('turbo_fetch', renderAttributes({ url: text.trim() }))
}

function oneElement (call: string, kind: string, target: string | Identified): string {
  const id = targetId(target)
  if (!id || /^[#.]/.test(id)) {
    throw new TypeError(`stream.${call}() needs the id of one ${kind}, with no leading #; it got ${describe(target)}`)
  }
  return targetAttribute(call, target)
}

export function reloadStream (frame: string | Identified): TurboStream {
  return pageAction('turbo_reload', oneElement('reload', 'frame', frame))
}

export function closeDialogStream (id?: string | Identified): TurboStream {
  return pageAction('turbo_close_dialog', id === undefined ? '' : oneElement('closeDialog', 'dialog', id))
}

export function dispatchStream (name: string, options: DispatchOptions = {}): TurboStream {
  if (typeof name !== 'string' || name === '') {
    throw new TypeError(`stream.dispatch() needs the name of an event, such as 'cart:changed'; it got ${describe(name)}`)
  }
  assertKnownOptions('stream.dispatch()', options, ['target', 'detail'])
  const target = options.target === undefined ? '' : targetAttribute('dispatch', options.target)
  return pageAction('turbo_dispatch', target + renderAttributes({ event: name, detail: detailText(options.detail) }))
}

function detailText (detail: unknown): string | undefined {
  if (detail === undefined) return undefined
  const refusal = 'The detail of stream.dispatch() must be a value that JSON can hold'
  let text
  try {
    text = detail instanceof Promise ? undefined : JSON.stringify(detail)
  } catch (cause) {
    throw new TypeError(`${refusal}: ${(cause as Error).message}`, { cause })
  }
  if (text === undefined) throw new TypeError(`${refusal}; it got ${describe(detail)}`)
  return text
}

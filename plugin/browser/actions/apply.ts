// Applies one stream to the page: if it is not outdated, round the user's work, and with its rows in order.
import { idOf } from '../dom.js'
import { livePart } from '../live-part.js'
import type { StreamElement } from '../turbo.js'
import { noteServersWork } from '../work/widgets.js'
import { placeInOrder } from './order.js'
import { parseForSvg } from './svg.js'
import { admit, insertions, keepNewer, newElementsOf, noteVersion, streamVersion, takeEarlyUpdates } from './versions.js'

export interface Application {
  /** Turbo's way to apply it, or the app's. */
  render?: (stream: StreamElement) => unknown
  /** False for a reply, which the user has asked for. */
  keepsWork: boolean
  /** When the request for its content began, if that is known. */
  startedAt?: number
}

export const hasContent = ({ action }: StreamElement): boolean =>
  action === 'replace' || action === 'update' || insertions.includes(action)

export const hasTarget = (stream: Element): boolean => stream.hasAttribute('target') || stream.hasAttribute('targets')

/** The id of the request that caused a broadcast, if the tab that sent it may skip the stream. */
export const senderOf = (stream: StreamElement): string | null =>
  stream.getAttribute(stream.action === 'refresh' ? 'request-id' : 'except')

/** It gives a promise only if the render does. */
export function applyStream (stream: StreamElement, application: Application): unknown {
  keepInPlace(stream)
  const placesContent = hasContent(stream) && hasTarget(stream)
  if (placesContent) parseForSvg(stream, listsOf(stream))
  const standing = admit(stream)
  if (standing === 'doubtful') livePart()?.doubt()
  if (standing !== 'current') return
  if (hasContent(stream)) keepNewer(stream.templateElement.content, application.startedAt ?? -Infinity)

  if (insertions.includes(stream.action)) spareSearchForDuplicates(stream)
  const { render = () => stream.performAction(), keepsWork } = application
  const isMerged = keepsWork && placesContent && livePart()?.mergeRoundWork(stream)
  const result = isMerged ? undefined : noteServersWork(() => render(stream))
  settle(stream)
  // Turbo's own render is done by now, but the app's may wait for an animation.
  return result instanceof Promise ? result.then(() => settle(stream)) : undefined
}

/** A resource's `show()` adds a row only where the page lacks it. */
function keepInPlace (stream: StreamElement): void {
  const id = stream.getAttribute('live-in-place')
  if (id === null || document.getElementById(id) === null) return
  stream.removeAttribute('targets')
  stream.setAttribute('action', 'replace')
  stream.setAttribute('target', id)
}

/** Turbo goes through the whole list for each insertion, which would make n of them take n² steps. */
function spareSearchForDuplicates (stream: StreamElement): void {
  const mayHaveAny = newElementsOf(stream).map(idOf).some((id) => id && document.getElementById(id))
  for (const name of ['duplicateChildren', 'duplicateSiblings']) {
    if (mayHaveAny) Reflect.deleteProperty(stream, name)
    else Object.defineProperty(stream, name, { value: [], configurable: true })
  }
}

/** The row that an insertion would take the place of, since it has the same id. */
export function replacedBy (stream: StreamElement): Element[] {
  const [added, ...more] = newElementsOf(stream)
  const row = added && more.length === 0 && idOf(added) ? document.getElementById(idOf(added)) : null
  return row && listsOf(stream).includes(row.parentElement) ? [row] : []
}

/** The elements that will hold a stream's content. */
export function listsOf ({ action, targetElements }: StreamElement): Array<Element | null> {
  const goesBeside = action === 'before' || action === 'after' || action === 'replace'
  return targetElements.map((target) => goesBeside ? target.parentElement : target)
}

/** Sees to the elements that a stream has changed or added. */
function settle (stream: StreamElement): void {
  const version = streamVersion(stream)
  const ids = insertions.includes(stream.action) ? newElementsOf(stream).map(idOf) : [stream.target]
  for (const id of ids) {
    const element = id ? document.getElementById(id) : null
    if (element === null) continue
    if (version !== undefined) noteVersion(element, version)
    placeInOrder(element)
    applyEarlyUpdates(element)
  }
}

export function applyEarlyUpdates (root: Element): void {
  for (const stream of takeEarlyUpdates(root)) applyStream(stream, { keepsWork: true })
}

// Markup may have been read before an update and arrive after it. The updates that came while it was on its way are
// applied to it again.
import { idOf } from '../dom.js'
import { livePart, loadedLivePart } from '../live-part.js'
import { longAgo } from '../requests/navigations.js'
import type { StreamElement } from '../turbo.js'
import { applyEarlyUpdates, applyStream, hasContent, hasTarget, listsOf, replacedBy } from './apply.js'
import { entriesSince, type JournalEntry, reachesBackTo } from './journal.js'
import { insertions, newElementsOf } from './versions.js'

/** `region` has just been rendered from a request that began at `startedAt`. */
export function catchUp (
  region: Element,
  startedAt: number,
  isWanted: (entry: JournalEntry) => boolean = () => true
): void {
  const entries = entriesSince(startedAt).filter(isWanted)
  // A copy from Turbo's cache does not say which of them it has.
  const isUnsure = startedAt === longAgo && entries.some(({ isFromHub }) => isFromHub)
  if (isUnsure || !reachesBackTo(startedAt)) livePart()?.doubt()
  if (startedAt !== longAgo) for (const entry of entries) replay(entry, region)
  applyEarlyUpdates(region)
}

function replay ({ stream, copies }: JournalEntry, region: Element): void {
  if (stream.action === 'turbo_reload') return reloadAgain(stream, region)
  // An action of the app's own may do anything, such as show a toast, and must not do it twice.
  if (!hasTarget(stream) || !(hasContent(stream) || stream.action === 'remove')) return
  const isInsertion = insertions.includes(stream.action)
  // Rows that are added to the region itself are in it. A new state of the region as a whole is not.
  const isAddedTo = stream.action === 'append' || stream.action === 'prepend'
  const isNew = (target: Element): boolean => region.contains(target) && !target.closest('[data-turbo-permanent]')
  const targets = stream.targetElements.filter((target) => isNew(target) && (isAddedTo || target !== region))
  if (targets.length === 0 || loadedLivePart()?.refreshIfMisplaced(stream)) return

  // The render may have put the row elsewhere than the stream would, and knows better.
  const [row] = isInsertion ? replacedBy(stream) : []
  if (row) return void applyStream(retargeted(stream, 'replace', [row]), { keepsWork: true })
  if (copies !== undefined && copiesOf(stream)! >= copies) return
  applyStream(retargeted(stream, stream.action, targets), { keepsWork: true })
}

/** A frame with a `src` loads anew anyway. One that came with its content may be older than the stream. */
function reloadAgain (stream: StreamElement, region: Element): void {
  const [frame] = stream.targetElements
  if (frame && frame !== region && region.contains(frame) && !frame.hasAttribute('src')) livePart()?.reload(stream, true)
}

function retargeted (stream: StreamElement, action: string, targetElements: Element[]): StreamElement {
  const copy = stream.cloneNode(true) as StreamElement
  if (action !== stream.action) {
    copy.setAttribute('action', action)
    copy.setAttribute('target', idOf(targetElements[0]!))
  }
  return Object.defineProperty(copy, 'targetElements', { value: targetElements })
}

/** Content with no id cannot be told from a copy of itself, but copies can be counted. */
export function copiesOf (stream: StreamElement): number | undefined {
  if (!insertions.includes(stream.action) || !hasTarget(stream) || newElementsOf(stream).some(idOf)) return undefined
  const markup = stream.templateElement.innerHTML.trim()
  const [list] = listsOf(stream)
  return list && markup ? list.innerHTML.split(markup).length - 1 : undefined
}

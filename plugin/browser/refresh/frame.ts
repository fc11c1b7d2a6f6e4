// One try at refreshing a frame from its own URL. Turbo's reload() would show an error in it, and take its drafts.
import { findById } from '../dom.js'
import { alwaysTakesOver } from '../requests/take-over.js'
import { now } from '../timing.js'
import { hasLeftItsUrl, holdsWork } from '../work/find-work.js'
import { fetchFresh } from './fetch-fresh.js'
import { hasSubmittedSince } from './page.js'
import { isUserBusy, requestRefresh, type Result, type Wish } from './schedule.js'

const renderedAt = new WeakMap<Element, number>()

export function noteFrameRendered (frame: Element): void {
  renderedAt.set(frame, now())
}

const urlThatBrought = (frame: Element): string =>
  frame.closest('turbo-frame[src]')?.getAttribute('src') ?? location.href

/** `show` puts the new content in the frame. */
export async function refreshFrame (
  frame: Element,
  { isReload }: Wish,
  show: (incoming: Element, startedAt: number) => void
): Promise<Result> {
  const startedAt = now()
  const url = frame.getAttribute('src') ?? (isReload ? urlThatBrought(frame) : null)
  if (url === null) return 'shown'

  const fresh = await fetchFresh(url, frame.id)
  const hasMoved = (renderedAt.get(frame) ?? 0) > startedAt || !frame.isConnected
  if (hasMoved || isUserBusy() || hasSubmittedSince(startedAt)) return 'overtaken'
  if (fresh === undefined) return 'failed'
  // The frame is not for this visitor.
  if (isReload && !fresh.response.ok) return 'shown'

  const incoming = fresh.page && !alwaysTakesOver(fresh.response) ? findById(fresh.page.body, frame.id) : undefined
  if (incoming?.localName === 'turbo-frame') {
    show(incoming, startedAt)
  } else if (hasLeftItsUrl(frame) && !holdsWork(frame)) {
    // What the user had opened has gone, so the frame goes back to what the page has for it.
    frame.removeAttribute('src')
    void requestRefresh({ spread: 'none' })
  }
  return 'shown'
}

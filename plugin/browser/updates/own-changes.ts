// A broadcast with toOthers names the request that caused it, as does a refresh. The tab that sent that request skips
// it, but only if the page that is on screen has in fact shown the change.
import { hasContent, hasTarget, senderOf } from '../actions/apply.js'
import { compareNumbers } from '../actions/order.js'
import { newElementsOf, streamVersion, versionAttribute } from '../actions/versions.js'
import { remember } from '../bounded.js'
import { idOf } from '../dom.js'
import { requestRefresh } from '../refresh/schedule.js'
import { isNavigationId } from '../requests/navigations.js'
import { allSubmissions, type Submission } from '../requests/submissions.js'
import { now } from '../timing.js'
import { on, recentRequestIds, type StreamElement } from '../turbo.js'
import { itemBeingRendered } from './inbox.js'

export function submissionBehind (stream: StreamElement): Submission | undefined {
  const sender = senderOf(stream)
  return sender ? allSubmissions().find(({ requestId }) => requestId === sender) : undefined
}

/** A new page holds a change if it is the reply itself, or was asked for after the reply came. */
export function notePageShown (startedAt: number): void {
  for (const submission of allSubmissions()) {
    const { repliedAt = Infinity } = submission
    const isItsReply = startedAt === submission.startedAt
    submission.shownAs = isItsReply || startedAt > repliedAt ? 'page' : undefined
    if (isItsReply) submission.end()
  }
}

export function hasShown (stream: StreamElement): boolean {
  const sender = senderOf(stream)
  if (!sender) return false
  const isRefresh = stream.action === 'refresh'
  const submission = submissionBehind(stream)
  // The app's own code sees to the reply of a request that it has made itself, but is not taken to refresh the page.
  if (submission === undefined) return isNavigationId(sender) || (!isRefresh && recentRequestIds().includes(sender))
  if (isRefresh) return submission.shownAs === 'page'

  if (!submission.isOver) {
    // The reply is slow. If it does not show the change after all, it is too late to apply the stream in its turn.
    void submission.over.then(() => {
      if (!isInReply(stream, submission)) void requestRefresh({ spread: 'none' })
    })
    return true
  }
  return isInReply(stream, submission) && !isOvertaken(stream, submission)
}

function isInReply (stream: StreamElement, { shownAs }: Submission): boolean {
  if (isAheadOfPage(stream)) return false
  if (shownAs === undefined || typeof shownAs === 'string') return shownAs !== undefined
  const targets = hasTarget(stream) ? stream.targetElements : []
  return targets.every((target) => shownAs.contains(target))
}

/**
 * A record's version can prove that the reply lacked a change. A browser or a proxy sends a request again when its
 * connection breaks, so the app may make two changes under one request id, and the page gets only one of the replies.
 */
function isAheadOfPage (stream: StreamElement): boolean {
  if (!hasTarget(stream)) return false
  // A removal is applied even where its record is missing, as that record's creation may be about to be.
  if (stream.action === 'remove') return streamVersion(stream) !== undefined && stream.targetElements.every(isRecord)
  if (!hasContent(stream) || stream.targetElements.length === 0) return false
  return newElementsOf(stream).some((record) => {
    const version = record.getAttribute(versionAttribute)
    if (version === null || !idOf(record)) return false
    const shown = document.getElementById(idOf(record))
    return shown === null || compareNumbers(version, shown.getAttribute(versionAttribute) ?? version) > 0
  })
}

const isRecord = (element: Element): boolean => element.hasAttribute(versionAttribute)

/** Markup that was asked for at `startedAt` takes the place of the reply to a form, and may be older than that. */
export const mayLackOwnChange = (frame: Element, startedAt: number): boolean =>
  allSubmissions().some(({ isGet, shownAs, repliedAt }) => !isGet && shownAs === frame && repliedAt! > startedAt)

/** Someone else's earlier change may have come after the reply, and then only this stream can put it right. */
function isOvertaken (stream: StreamElement, { startedAt }: Submission): boolean {
  const setsState = stream.action === 'replace' || stream.action === 'update'
  if (!setsState || streamVersion(stream) !== undefined) return false
  return (lastChanges.get(stream.target) ?? -Infinity) > startedAt
}

/** When a broadcast last came for each target. Turbo announces all that come together before it renders any. */
const lastChanges = new Map<string | null, number>()

on<{ newStream: StreamElement }>('before-stream-render', ({ newStream }, { defaultPrevented }) => {
  if (itemBeingRendered() && !defaultPrevented) remember(lastChanges, newStream.target, now(), 1000)
})

// Stands between Turbo and each stream that it is about to render.
import { idOf } from '../dom.js'
import { livePart } from '../live-part.js'
import { isReplyComing } from '../requests/frame-loads.js'
import { hasLeft } from '../requests/pages.js'
import { streamedReplyBeingRendered } from '../requests/streamed-replies.js'
import { submissionWithStreams, unlikeItsSrc } from '../requests/submissions.js'
import { dispatch, on, recentRequestIds, type StreamElement } from '../turbo.js'
import { applyStream, hasTarget, senderOf } from './apply.js'
import { catchUp, copiesOf } from './catch-up.js'
import { record } from './journal.js'
import { ownActions } from './own-actions.js'
import { insertions, newElementsOf } from './versions.js'

type Render = (stream: StreamElement) => unknown

on<{ newStream: StreamElement, render: Render }>('before-stream-render', (detail, event) => {
  const { newStream } = detail
  const live = livePart()
  const item = live?.itemBeingRendered()
  const isFromHub = item !== undefined
  // With no source of ours, a broadcast can still come through Turbo's own <turbo-stream-source>.
  const isOwn = live ? live.hasShown(newStream) : recentRequestIds().includes(senderOf(newStream)!)
  if (isOwn) return event.preventDefault()

  const ownAction = ownActions.get(newStream.action)
  const render: Render = ownAction ? (stream) => ownAction(stream, isFromHub) : detail.render
  const streamed = streamedReplyBeingRendered()
  detail.render = async (stream) => {
    if (item?.isWanted() === false) return
    warnOfMissingTarget(stream)
    if (live && stream.action === 'refresh') live.refresh(stream, isFromHub)
    else if (streamed) await applyStreamed(stream, render, streamed.asker)
    else await applyAndRecord(stream, render, isFromHub)
    dispatch(document, 'after-stream-render', { newStream })
  }
})

function applyAndRecord (stream: StreamElement, render: Render, isFromHub: boolean): unknown {
  const submission = isFromHub ? undefined : submissionWithStreams()
  const startedAt = submission?.startedAt
  // A visit does not stop a reply that has begun. The new page may have the same ids for other things.
  const isForAnotherPage = submission !== undefined && hasLeft(submission.page)
  if (isForAnotherPage && hasTarget(stream) && stream.targetElements.length > 0) livePart()?.doubt()
  markClosedFrames(stream, submission?.form)
  const result = applyStream(stream, { render, keepsWork: isFromHub, startedAt })
  if (!hasTarget(stream)) return result

  // A reply that brings a whole list may have been read before an update to one of its rows.
  if (startedAt !== undefined && (stream.action === 'replace' || stream.action === 'update')) {
    for (const target of stream.targetElements) catchUp(target, startedAt, (entry) => entry.isFromHub)
  }
  const isLoading = isReplyComing() || livePart()?.isRefreshOwed()
  const copies = isLoading ? copiesOf(stream) : undefined
  record({ stream, isFromHub, copies: copies === 0 ? undefined : copies })
  return result
}

/**
 * A stream of a streamed reply is as new as its arrival, so there is nothing to catch up with. A token is not recorded:
 * thousands would push all else out of the journal.
 */
function applyStreamed (stream: StreamElement, render: Render, asker: EventTarget | null): unknown {
  markClosedFrames(stream, asker instanceof HTMLFormElement ? asker : undefined)
  const result = applyStream(stream, { render, keepsWork: false })
  const isToken = insertions.includes(stream.action) && !newElementsOf(stream).some(idOf)
  if (hasTarget(stream) && !isToken) record({ stream, isFromHub: false, copies: undefined })
  return result
}

/** A stream that takes the place of all that a frame has loaded, as to close a modal, leaves the frame's `src`. */
function markClosedFrames (stream: StreamElement, sent: Element | undefined): void {
  if (!hasTarget(stream) || (sent === undefined && stream.action !== 'update')) return
  for (const target of stream.targetElements) {
    const takesForm = sent !== undefined && target.contains(sent) && !insertions.includes(stream.action)
    const isAllOfParent = takesForm && target.parentElement?.childElementCount === 1
    if (stream.action === 'update' && target.matches('turbo-frame[src]')) target.setAttribute(unlikeItsSrc, '')
    else if (isAllOfParent && target.matches('turbo-frame[src]>*')) target.parentElement!.setAttribute(unlikeItsSrc, '')
  }
}

function warnOfMissingTarget (stream: StreamElement): void {
  // The meta is looked for last, since that goes through the whole of a page that lacks it.
  if (!hasTarget(stream) || stream.targetElements.length > 0 || !document.querySelector('meta[name=turbo-debug]')) return
  const target = stream.target ?? stream.getAttribute('targets')
  console.warn(`Turbo Stream "${stream.action}" did nothing: its target "${target}" is not on the page`)
}

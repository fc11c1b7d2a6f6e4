// The streams that have a page ask the app for markup of its own.
import { requestFetch } from '../refresh/fetches.js'
import { isRefreshOwed, requestRefresh } from '../refresh/schedule.js'
import { isReplyComing } from '../requests/frame-loads.js'
import { type Submission, submissionsUnderWay, unlikeItsSrc } from '../requests/submissions.js'
import { isStreamReply, type StreamElement } from '../turbo.js'
import { giveUpFrameOf } from './answered-frames.js'
import { submissionBehind } from './own-changes.js'

/** Runs a refresh stream. plugin/broadcasts/owed-refreshes.ts writes the attributes that begin with `live-`. */
export function runRefreshStream (stream: StreamElement, isFromHub: boolean): void {
  const onlyWith = stream.getAttribute('live-if-present')
  const mayYetHoldIt = isReplyComing() || isRefreshOwed()
  if (onlyWith !== null && !document.getElementById(onlyWith) && !mayYetHoldIt) return

  const cause = isFromHub ? submissionBehind(stream) : submissionsUnderWay().find(hasStreamReply)
  if (cause) void giveUpFrameOf(cause)
  const isOwn = !isFromHub || cause !== undefined
  const isRecovery = stream.hasAttribute('live-recovery') && onlyWith === null
  void requestRefresh({
    spread: isOwn ? 'none' : isRecovery ? 'recovery' : 'broadcast',
    followsOwnChange: isOwn,
    method: stream.getAttribute('method'),
    scroll: stream.getAttribute('scroll')
  })
}

const hasStreamReply = ({ reply }: Submission): boolean => reply !== undefined && isStreamReply(reply)

export function runFetchStream (stream: StreamElement, isFromHub: boolean): void {
  requestFetch(stream, !isFromHub)
}

export function runReloadStream ({ targetElements: [frame] }: StreamElement, isFromHub: boolean): void {
  // A lazy frame that has yet to be seen will load what is new by itself.
  if (!frame?.matches('turbo-frame:not([disabled],[loading=lazy][src]:not([complete],[busy]))')) return
  const spread = isFromHub ? 'broadcast' : 'none'
  // No URL brings back what a POST has put in a frame. The page's refresh knows what to do with such a one.
  if (frame.hasAttribute(unlikeItsSrc)) void requestRefresh({ spread })
  else void requestRefresh({ spread, isReload: true, followsOwnChange: !isFromHub }, frame)
}

// The requests for frames' content that have yet to be shown, and when each began. Turbo does not cancel a frame's load
// for a form's submission, nor the other way round, so two replies can be on their way and come in either order.
import { idOf } from '../dom.js'
import { now, sleep } from '../timing.js'
import { type FetchResponse, isStreamReply, on } from '../turbo.js'
import { type RequestDetail, requestStartOf } from './navigations.js'
import { renderPatience, submissionsUnderWay } from './submissions.js'

/** A frame's own request, for its `src`. */
interface Load {
  readonly frame: Element
  readonly startedAt: number
  reply?: FetchResponse
}

/** How long a load that has no answer is waited for, in milliseconds. */
const patience = 60000

const loads = new Set<Load>()

const unanswered = (target: Element): Load | undefined =>
  [...loads].find(({ frame, reply }) => frame === target && reply === undefined)

on<RequestDetail>('before-fetch-request', ({ fetchOptions, fetchRequest: prefetch }, { target }) => {
  if (target.localName !== 'turbo-frame') return
  // Turbo has cancelled the frame's last load by now, unless it has lost track of it. Either reply may then come first.
  const load: Load = { frame: target, startedAt: unanswered(target)?.startedAt ?? requestStartOf(target) }
  loads.add(load)
  // Cancelling stops neither a prefetch nor the render of a reply that has been read.
  if (!prefetch) fetchOptions.signal.addEventListener('abort', () => load.reply ?? loads.delete(load))
})

on('fetch-request-error', (_, { target }) => {
  const load = unanswered(target)
  if (load) loads.delete(load)
})

on<{ fetchResponse: FetchResponse }>('before-fetch-response', ({ fetchResponse }, { target }) => {
  const load = unanswered(target)
  if (load === undefined) return
  const forget = (): boolean => loads.delete(load)
  load.reply = fetchResponse
  if (isStreamReply(fetchResponse)) forget()
  else fetchResponse.responseHTML.then((html) => sleep(html ? renderPatience : 0)).then(forget, forget)
})

on<{ fetchResponse: FetchResponse }>('frame-render', ({ fetchResponse }) => {
  for (const load of loads) if (load.reply === fetchResponse) loads.delete(load)
})

/** Whether markup is on its way to a frame, or in reply to a form. */
export const isReplyComing = (): boolean =>
  submissionsUnderWay().length > 0 || [...loads].some(({ startedAt }) => now() - startedAt < patience)

/**
 * When the request began whose reply a frame is about to render. Turbo does not say which reply that is, and where it
 * could be either of two, the earlier start is the safe one.
 */
export function frameStartedAt (frame: Element): number {
  const own = [...loads].filter((load) => load.frame === frame)
  // An error is shown in the frame round the form, whichever frame the form is for.
  const sent = submissionsUnderWay().filter(({ placeIds }) => placeIds.includes(idOf(frame)))
  const answered = [...own, ...sent].filter(({ reply }) => reply && !isStreamReply(reply))
  return answered.length > 0 ? Math.min(...answered.map(({ startedAt }) => startedAt)) : requestStartOf(frame)
}

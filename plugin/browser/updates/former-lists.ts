// A frame may go from one topic to another whose markup has the same ids, as two chat rooms have. An update does not
// say which topic it is for, so one that came on a feed with the former topic may be wrong for the new content.
import { hasContent, hasTarget } from '../actions/apply.js'
import { remember } from '../bounded.js'
import { idOf, within } from '../dom.js'
import { sourceElements, sourceTag } from '../live-part.js'
import { keyOf } from '../live/source.js'
import { requestRefresh } from '../refresh/schedule.js'
import { onSubmission, type Submission, submissionWithStreams } from '../requests/submissions.js'
import { on, type StreamElement } from '../turbo.js'
import { itemBeingRendered } from './inbox.js'

/** Of how many lists the place is remembered. */
const memory = 10000

/** The ids of the frames that each list has last stood in, innermost first, by its key. */
const places = new Map<string, string[]>()

/** The keys of the lists that a stream may be for, or that the page had when a form was sent. */
const origins = new WeakMap<StreamElement | Submission, readonly string[] | undefined>()

export const listsBehind = (stream: StreamElement): readonly string[] | undefined => origins.get(stream)

export function notePlace (source: Element): void {
  remember(places, keyOf(source), framesRound(source), memory)
}

function framesRound (element: Element): string[] {
  const frame = element.parentElement?.closest('turbo-frame')
  return frame ? [idOf(frame), ...framesRound(frame)] : []
}

const keysOnPage = (): string[] => [...sourceElements].map(keyOf)

function frameThatHeld (key: string): Element | null | undefined {
  return places.get(key)?.map((id) => document.getElementById(id)).find(Boolean)
}

/** Whether a stream would change a frame that has given up a list that it may be for. If so, the page refreshes. */
export function refreshIfMisplaced (stream: StreamElement): boolean {
  if (!hasTarget(stream) || !(hasContent(stream) || stream.action === 'remove')) return false
  const keys = listsBehind(stream) ?? []
  const framed = keys.filter((key) => places.get(key)?.length)
  if (framed.length === 0) return false

  const present = new Set(keysOnPage())
  const frames = new Set(framed.filter((key) => !present.has(key)).flatMap((key) => frameThatHeld(key) ?? []))
  const holdsTarget = (frame: Element): boolean => stream.targetElements.some((target) => frame.contains(target))
  const isMisplaced = [...frames].some((frame) => holdsTarget(frame) && !hasOnlyShrunk(frame, keys))
  if (isMisplaced) void requestRefresh({ spread: 'broadcast' })
  return isMisplaced
}

/** As when each row has a source, and one row goes. */
function hasOnlyShrunk (frame: Element, keys: readonly string[]): boolean {
  const remaining = within(frame, sourceTag).map(keyOf)
  return remaining.length > 0 && remaining.every((key) => keys.includes(key))
}

onSubmission((submission) => origins.set(submission, keysOnPage()))

on<{ newStream: StreamElement, render (stream: StreamElement): unknown }>('before-stream-render', (detail) => {
  const { newStream, render } = detail
  const item = itemBeingRendered()
  if (item) {
    origins.set(newStream, item.lists)
    detail.render = (stream) => item.isWanted() && refreshIfMisplaced(stream) ? undefined : render(stream)
  } else {
    // The user has asked for a reply, so it is shown in any case. Its own streams may be what changes the topic.
    const submission = submissionWithStreams()
    if (submission === undefined) return
    origins.set(newStream, origins.get(submission))
    refreshIfMisplaced(newStream)
  }
})

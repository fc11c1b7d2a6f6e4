// A frame may go from one topic to another whose markup has the same ids, as two chat rooms have. An update does not
// say which topic it is for, so one that came on a feed with the former topic may be wrong for the new content.
// So may one from before the frame came back to a topic, since the update that undid it may have come in between.
import { hasContent, hasTarget } from '../actions/apply.js'
import { remember } from '../bounded.js'
import { idOf, within } from '../dom.js'
import { sourceElements, sourceTag } from '../live-part.js'
import { keyOf } from '../live/source.js'
import { requestRefresh } from '../refresh/schedule.js'
import { onSubmission, type Submission, submissionWithStreams } from '../requests/submissions.js'
import { now } from '../timing.js'
import { on, type StreamElement } from '../turbo.js'
import { itemBeingRendered, type Lists } from './inbox.js'

/** Of how many lists the place is remembered. */
const memory = 10000

interface Place {
  /** The ids of the frames that a list has last stood in, innermost first. */
  frames: string[]
  /** When it last left the page. */
  leftAt: number
}

const places = new Map<string, Place>()
let lastKeys: string[] = []

/** The lists that a stream, or the reply to a form, may be for. */
const origins = new WeakMap<StreamElement | Submission, Lists | undefined>()

export const listsBehind = (stream: StreamElement): Lists | undefined => origins.get(stream)

export function notePlaces (): void {
  for (const source of sourceElements) {
    const key = keyOf(source)
    remember(places, key, { frames: framesRound(source), leftAt: places.get(key)?.leftAt ?? -Infinity }, memory)
  }
  const present = new Set(keysOnPage())
  for (const key of lastKeys) {
    const place = places.get(key)
    if (place && !present.has(key)) place.leftAt = now()
  }
  lastKeys = [...present]
}

function framesRound (element: Element): string[] {
  const frame = element.parentElement?.closest('turbo-frame')
  return frame ? [idOf(frame), ...framesRound(frame)] : []
}

const keysOnPage = (): string[] => [...sourceElements].map(keyOf)

function frameThatHeld (key: string): Element | null | undefined {
  return places.get(key)?.frames.map((id) => document.getElementById(id)).find(Boolean)
}

/** Whether a stream would change a frame that has given up a list that it may be for. If so, the page refreshes. */
export function refreshIfMisplaced (stream: StreamElement): boolean {
  if (!hasTarget(stream) || !(hasContent(stream) || stream.action === 'remove')) return false
  const { keys = [], since = 0 } = listsBehind(stream) ?? {}
  const framed = keys.filter((key) => places.get(key)?.frames.length)
  if (framed.length === 0) return false

  const present = new Set(keysOnPage())
  const hasStayed = (key: string): boolean => present.has(key) && (places.get(key)?.leftAt ?? since) <= since
  const kept = new Set(keys.filter(hasStayed))
  const frames = new Set(framed.filter((key) => !kept.has(key)).flatMap((key) => frameThatHeld(key) ?? []))
  const holdsTarget = (frame: Element): boolean => stream.targetElements.some((target) => frame.contains(target))
  const isMisplaced = [...frames].some((frame) => holdsTarget(frame) && !hasOnlyShrunk(frame, kept))
  if (isMisplaced) void requestRefresh({ spread: 'broadcast' })
  return isMisplaced
}

/** As when each row has a source, and one row goes. */
function hasOnlyShrunk (frame: Element, kept: ReadonlySet<string>): boolean {
  const remaining = within(frame, sourceTag).map(keyOf)
  return remaining.length > 0 && remaining.every((key) => kept.has(key))
}

onSubmission((submission) => origins.set(submission, { keys: keysOnPage(), since: now() }))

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

// stream.fetch() on a live page. The requests go one at a time and in their order, so that no answer overtakes another.
import { applyStream, hasContent } from '../actions/apply.js'
import { catchUp } from '../actions/catch-up.js'
import { entriesSince, type JournalEntry } from '../actions/journal.js'
import { insertions, newElementsOf } from '../actions/versions.js'
import { idOf } from '../dom.js'
import { fetchStreams } from '../requests/fetch-streams.js'
import { isReplyComing } from '../requests/frame-loads.js'
import { isVisiting } from '../requests/navigations.js'
import { backoff, now, sleep } from '../timing.js'
import { on, type StreamElement } from '../turbo.js'
import { listsBehind } from '../updates/former-lists.js'
import { deliver, type InboxItem, itemBeingRendered, type Lists } from '../updates/inbox.js'
import { delays, isRefreshOwed, requestRefresh } from './schedule.js'

/** How many URLs can wait, and how often one is tried. Past either, the page refreshes instead. */
const limits = { waiting: 100, tries: 3 }

interface Wanted {
  dueAt: number
  /** The id of an element, if the URL is only for a page that has it. */
  onlyWith: string | null
  /** The lists that it may have been asked for on. */
  lists: Lists | undefined
}

/** The URLs, in the order in which they were first asked for. */
const waiting = new Map<string, Wanted>()

/** The request under way. Its answer is dropped if this is no longer it. */
let current: { answer?: InboxItem, streams: StreamElement[] } | undefined
let isWorking = false

export const isFetchOwed = (): boolean => isWorking

/** `isOwn`: the user's own request has caused it, so it need not be spread out. */
export function requestFetch (stream: StreamElement, isOwn: boolean): void {
  const url = stream.getAttribute('url')!
  const onlyWith = stream.getAttribute('live-if-present')
  if (isMissing(onlyWith) && !isWorking && !isMarkupComing()) return

  const earlier = waiting.get(url)
  if (!earlier && waiting.size >= limits.waiting) return refreshInstead()
  waiting.set(url, {
    dueAt: isOwn ? now() : earlier?.dueAt ?? now() + Math.random() * delays.broadcast,
    onlyWith: earlier && earlier.onlyWith !== onlyWith ? null : onlyWith,
    lists: listsBehind(stream)
  })
  if (!isWorking) void work()
}

const isMissing = (id: string | null): boolean => id !== null && !document.getElementById(id)

const isMarkupComing = (): boolean => isReplyComing() || isRefreshOwed()

function refreshInstead (): void {
  waiting.clear()
  void requestRefresh({ spread: 'broadcast' })
}

/** A new page has been rendered since they were asked for, or hears of them again from its own cursor. */
export function forgetFetches (): void {
  waiting.clear()
  current = undefined
}

async function work (): Promise<void> {
  isWorking = true
  // The streams that came with the first one are applied before it.
  await sleep(0)
  while (waiting.size > 0) {
    const [url, wanted] = waiting.entries().next().value!
    if (wanted.dueAt > now() || isVisiting()) {
      await sleep(50)
      continue
    }
    waiting.delete(url)
    if (!isMissing(wanted.onlyWith)) {
      await fetchAndShow(url, wanted)
    } else if (isMarkupComing()) {
      // That may bring the element, as it was before the change. The other URLs need not wait for it.
      waiting.set(url, wanted)
      await sleep(50)
    }
  }
  isWorking = false
}

async function fetchAndShow (url: string, { lists }: Wanted): Promise<void> {
  const request: typeof current = current = { streams: [] }
  const isWanted = (): boolean => current === request
  for (let failures = 0; failures < limits.tries; failures++) {
    if (failures > 0) await sleep(backoff(failures))
    if (!isWanted()) return
    const startedAt = now()
    const markup = await fetchStreams(url)
    if (markup === undefined) continue

    // The inbox keeps the user's work, as it does for a broadcast.
    await new Promise<void>((resolve) => {
      deliver(request.answer = { markup, lists, isWanted, onApplied: () => {} })
      deliver({ markup: undefined, isWanted: () => true, onApplied: resolve })
    })
    if (isWanted()) catchUpWith(request.streams, startedAt)
    return
  }
  if (isWanted()) refreshInstead()
}

on<{ newStream: StreamElement }>('before-stream-render', ({ newStream }) => {
  if (current?.answer && itemBeingRendered() === current.answer) current.streams.push(newStream)
})

/** The answer may have been read before an update that the page has had meanwhile, such as its record's removal. */
function catchUpWith (answer: StreamElement[], startedAt: number): void {
  const isOther = ({ stream }: JournalEntry): boolean => !answer.includes(stream)
  const ids = new Set(answer.filter(hasContent).flatMap(idsChangedBy))
  for (const { stream } of entriesSince(startedAt).filter(isOther)) {
    const setsState = ['replace', 'update', 'remove'].includes(stream.action)
    if (setsState && ids.has(stream.target)) applyStream(stream, { keepsWork: true })
  }
  for (const id of ids) {
    const element = id && document.getElementById(id)
    if (element) catchUp(element, startedAt, isOther)
  }
}

const idsChangedBy = (stream: StreamElement): Array<string | null> =>
  insertions.includes(stream.action) ? newElementsOf(stream).map(idOf) : [stream.target]

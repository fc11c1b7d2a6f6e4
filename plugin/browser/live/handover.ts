// Opens a page's next feed, and works out whether anything was missed since the one before.
import { delays } from '../refresh/schedule.js'
import { now } from '../timing.js'
import type { Cursor, FeedRequest } from './cursor.js'
import { Feed } from './feed.js'
import type { Losses } from './losses.js'
import { denialsIn, fetchTicket, hubHasCursor, type Ticket, type Verdict } from './ticket.js'
import { inFlight } from './witness.js'

/** What a page wants of one hub, and where it stands with that. */
export interface Interests {
  readonly src: string
  readonly cursor: Cursor
  readonly losses: Losses
  /** The newest signed list, and the app's last word on it, by its key. */
  readonly lists: Map<string, { signed: string, verdict?: Verdict }>
  /** When the last list came that has yet to join. */
  joinedAt: number
}

/** `none`: the hub resumes where it was asked to. `doubtful`: it does not, but the old feed may have lasted. */
export type Gap = 'none' | 'doubtful' | 'certain'

export interface Handover {
  feed: Feed
  request: FeedRequest
  gap: Gap
  /** What to add to a time of the app's clock, for the page's. */
  clockOffset: number
}

/** In milliseconds: how long a feed is silent when it has sent what it had, and the longest wait for that. */
const draining = { quiet: 150, longest: 2000 }

export async function handOver (
  interests: Interests,
  previous: Feed | undefined,
  signal: AbortSignal
): Promise<Handover> {
  const { cursor, src, lists } = interests
  const isUpToDate = previous !== undefined && previous.heardAt > interests.joinedAt
  const { request, ticket } = await getTicket(interests, isUpToDate, previous, signal)
  const clockOffset = now() - ticket.now

  const { from, joins, keys } = request
  const feed = await Feed.open(ticket, from, signal)
  try {
    const signed = keys.map((key) => lists.get(key)!.signed)
    const isResumed = from !== undefined &&
      (feed.resumedFrom === null ? await hubHasCursor(src, signed, from, signal) : feed.resumedFrom === from)

    // A feed whose token has run out, as on a laptop that slept, only looks open.
    const overlaps = previous?.isOpen === true && Date.now() < previous.expiresAt
    const reliesOnPrevious = joins && isUpToDate && keys.some((key) => cursor.isFollowing(key))
    if (reliesOnPrevious) await previous.drained(draining.quiet, draining.longest)
    else if (overlaps && !isResumed) await previous.drained(Math.min(inFlight, ticket.lifetime / 5), 0)
    signal.throwIfAborted()
    if (reliesOnPrevious && !previous.isOpen) throw new Error('the connection broke while its topics changed')

    const { hasRegained } = cursor.start(request, denialsIn(ticket))
    if (!isResumed) cursor.skipTo(ticket.cursor)
    const isLost = hasRegained || (!isResumed && (joins || !overlaps))
    return { feed, request, clockOffset, gap: isLost ? 'certain' : isResumed ? 'none' : 'doubtful' }
  } catch (error) {
    feed.close()
    throw error
  }
}

async function getTicket (
  interests: Interests,
  isUpToDate: boolean,
  previous: Feed | undefined,
  signal: AbortSignal
): Promise<{ request: FeedRequest, ticket: Ticket }> {
  const { cursor, src, lists, losses } = interests
  const request = cursor.next(isUpToDate)
  const { keys } = request
  const answer = await fetchTicket(src, keys.map((key) => lists.get(key)!.signed), signal)
  signal.throwIfAborted()

  Object.assign(delays, answer.refreshDelay)
  for (const [index, key] of keys.entries()) lists.get(key)!.verdict = answer.verdicts[index]
  const stale = keys.filter((key) => lists.get(key)!.verdict === 'stale')
  const refreshed = losses.reviewed(stale, keys.filter((key) => !stale.includes(key)))
  if ('token' in answer) return { request, ticket: answer }

  if (cursor.isJoining && !request.joins) {
    // None of the lists that were there first can be caught up, which must not keep the newcomers waiting.
    cursor.start(request, denialsIn(answer))
    return getTicket(interests, true, previous, signal)
  }
  if (request.joins) cursor.postpone(keys)
  if (stale.length === 0) previous?.close()
  await refreshed
  throw new Error(stale.length > 0 ? 'the page is out of date' : 'the app denied its topics')
}

// The page's side of POST /_turbo/live, which plugin/subscriptions/token-route.ts answers.
import type { Denial } from './cursor.js'

export type Verdict = 'granted' | 'denied' | 'stale'

/** What the app says of a page's topic lists. What is optional here may be missing from an older app's answer. */
export interface Review {
  verdicts: Verdict[]
  denied?: number[][]
  refreshDelay?: { broadcast: number, recovery: number }
}

/** The answer when at least one list is granted. */
export interface Ticket extends Review {
  url: string
  token: string
  /** How long the token has left, in milliseconds. */
  lifetime: number
  /** The app's clock. */
  now: number
  /** Where the hub stood, if the app knows. */
  cursor?: string
  cursorParameter: string
  cursorHeader: string
  /** How often the hub sends a sign of life, in milliseconds. */
  heartbeat?: number
  /** Over how many milliseconds the pages should come back if they all lose the hub. */
  retrySpread?: number
  /** A header that the hub takes the token in, when a proxy's Basic credentials need `Authorization`. */
  spareTokenHeader?: string
  usesBasicAuth?: boolean
}

/** How long the app has to answer, in milliseconds. */
const patience = 10000

/** Trades signed topic lists for a token. */
export const fetchTicket = (src: string, lists: string[], signal: AbortSignal): Promise<Review | Ticket> =>
  ask(src, lists, signal)

/** Has the app ask the hub whether it can replay from a cursor. */
export async function hubHasCursor (
  src: string,
  lists: string[],
  cursor: string,
  signal: AbortSignal
): Promise<boolean> {
  const answer = await ask(`${src}&cursor=${encodeURIComponent(cursor)}`, lists, signal)
  return 'hasCursor' in answer && answer.hasCursor === true
}

export const denialsIn = ({ verdicts, denied }: Review): Denial[] =>
  verdicts.map((verdict, index) => verdict === 'granted' ? denied?.[index] ?? [] : 'all')

async function ask (url: string, lists: string[], signal: AbortSignal): Promise<Review> {
  const csrf = document.querySelector<HTMLMetaElement>('meta[name=csrf-token]')?.content
  const request = new AbortController()
  signal.addEventListener('abort', () => request.abort())
  setTimeout(() => request.abort(new Error('the app did not answer')), patience)

  const response = await fetch(url, {
    method: 'POST',
    headers: { 'content-type': 'application/json', ...csrf && { 'x-csrf-token': csrf } },
    body: JSON.stringify(lists),
    redirect: 'error',
    signal: request.signal
  })
  const answer = await response.json().catch(() => ({})) as Partial<Review> & { message?: string }
  if (!answer.verdicts) throw new Error(answer.message ?? `the app answered ${response.status}`)
  return answer as Review
}

export type Verdict = 'granted' | 'denied' | 'stale'

/** The app's answer to a page's topic lists. When it grants none of them, it has only the verdicts. */
export interface Ticket {
  verdicts: Verdict[]
  url: string
  token?: string
  /** How long the token has left, in milliseconds. */
  lifetime: number
  /** The app's clock. */
  now: number
  cursorParameter: string
  cursorHeader: string
}

/** Trades signed topic lists for a token. */
export async function fetchTicket (src: string, lists: string[], signal: AbortSignal): Promise<Ticket> {
  const csrf = document.querySelector<HTMLMetaElement>('meta[name=csrf-token]')?.content
  const response = await fetch(src, {
    method: 'POST',
    headers: { 'content-type': 'application/json', ...csrf && { 'x-csrf-token': csrf } },
    body: JSON.stringify(lists),
    redirect: 'error',
    signal
  })
  const ticket = await response.json() as Ticket & { message?: string }
  if (!ticket.verdicts) throw new Error(ticket.message)
  return ticket
}

/** Opens the hub's event stream. A Bearer header works across domains, and keeps each tab's topics its own. */
export async function openStream (ticket: Ticket, cursor: string | null, signal: AbortSignal): Promise<Response> {
  const resume = cursor ? `&${ticket.cursorParameter}=${encodeURIComponent(cursor)}` : ''
  const response = await fetch(ticket.url + resume, {
    headers: { accept: 'text/event-stream', authorization: `Bearer ${ticket.token}` },
    cache: 'no-store',
    signal
  })
  if (response.ok && response.headers.get('content-type')?.includes('event-stream')) return response
  throw new Error(`the hub answered ${response.status}`)
}

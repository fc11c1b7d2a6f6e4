// When the page's requests began. What comes back from one is at least as new as that moment.
import { remember } from '../bounded.js'
import { now } from '../timing.js'
import { type FetchResponse, isStreamReply, on, recentRequestIds, turbo } from '../turbo.js'

/** The start of a render that comes from Turbo's cache, and may be of any age. */
export const longAgo = -Infinity

/** In milliseconds: how long a visit can hold up a refresh, and how long the browser is given to leave the page. */
const patience = { visit: 60000, leaving: 1000 }

let pageStart = longAgo
let prefetchStart = longAgo
let visitHoldsUntil = 0
const startsByTarget = new WeakMap<Element, number>()
const navigationIds = new Map<string, true>()

export interface RequestDetail {
  fetchOptions: { headers: Record<string, string | undefined>, signal: AbortSignal }
  /** Set when Turbo uses the answer to a prefetch. */
  fetchRequest?: object
}

on<RequestDetail>('before-fetch-request', ({ fetchOptions: { headers }, fetchRequest }, { target }) => {
  const startedAt = fetchRequest ? prefetchStart : now()
  if (headers['X-Sec-Purpose'] === 'prefetch') prefetchStart = startedAt
  else if (!headers['Turbo-Frame']) pageStart = startedAt
  startsByTarget.set(target, startedAt)
  noteNextRequestIds()
})

on<{ action: string }>('visit', ({ action }) => {
  visitHoldsUntil = now() + patience.visit
  if (action === 'restore') pageStart = longAgo
})

// Turbo never ends a visit that turns out to be a download, or that is answered with streams.
on('reload', () => { visitHoldsUntil = now() + patience.leaving })
on<{ fetchResponse: FetchResponse }>('before-fetch-response', ({ fetchResponse }, { target }) => {
  if (target === document.documentElement && isStreamReply(fetchResponse)) visitHoldsUntil = now() + patience.leaving
})

export const isVisiting = (): boolean => turbo()?.navigator.currentVisit !== undefined && now() < visitHoldsUntil

export const isPreview = (): boolean => document.documentElement.hasAttribute('data-turbo-preview')

/** When the request for the page that Turbo is rendering began. */
export const pageStartedAt = (): number => isPreview() ? longAgo : pageStart

/** When the latest request of a form or a frame began. If its reply is a page, that page has the very same start. */
export const requestStartOf = (sender: Element): number => startsByTarget.get(sender) ?? now()

/** Notes the id of a request that is about to be sent, whose answer the page will show. */
export function noteNextRequestIds (): void {
  const earlier = recentRequestIds()
  setTimeout(() => {
    for (const id of recentRequestIds()) if (!earlier.includes(id)) remember(navigationIds, id, true, 100)
  })
}

/** False for a request of the app's own code, through `Turbo.fetch()`. */
export const isNavigationId = (id: string): boolean => navigationIds.has(id)

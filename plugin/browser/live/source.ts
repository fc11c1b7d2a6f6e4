// One <turbo-live-source> element, as plugin/subscriptions/stream-source.ts writes it.
import { dispatch } from '../turbo.js'
import type { ListStart } from './cursor.js'

export interface Source extends ListStart {
  element: Element
  /** Where its list is traded for a token. There is one for each hub. */
  src: string
  signed: string
  /** When its request began, by the app's clock. A copy in Turbo's cache has none. */
  since: number | undefined
  /** Whether it has been rendered since the page's sources were last read. */
  isFresh: boolean
}

/** A signed list is its topics and its user, then its time and its signature. */
export const keyOf = (element: Element): string => (element.getAttribute('signed') ?? '').split('.')[0]!

/** What each element said when it was last read. A morph renders a new page into the same elements. */
const lastRead = new WeakMap<Element, string>()

export function readSource (element: Element): Source {
  const signed = element.getAttribute('signed') ?? ''
  const isFresh = lastRead.get(element) !== signed
  lastRead.set(element, signed)
  return {
    element,
    src: element.getAttribute('src')!,
    signed,
    key: keyOf(element),
    position: element.getAttribute('cursor') || undefined,
    since: Number(element.getAttribute('since')) || undefined,
    isFresh
  }
}

/** Writes how far the page has got, so that any copy that Turbo caches resumes from there. With none, it refreshes. */
export function writeBookmark ({ element }: Source, position: string | undefined): void {
  element.setAttribute('cursor', position ?? '')
  element.removeAttribute('since')
}

export function showConnected ({ element }: Source, isConnected: boolean): void {
  if (isConnected === element.hasAttribute('connected')) return
  element.toggleAttribute('connected', isConnected)
  dispatch(element, isConnected ? 'live-connect' : 'live-disconnect')
}

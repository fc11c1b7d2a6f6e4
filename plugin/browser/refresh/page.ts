// One try at refreshing the page. The render is a visit of Turbo's, so that the head is merged and the app hears the
// usual events. Turbo's own refresh is not used: it cancels a submission, and shows whatever comes back.
import { absolute, within } from '../dom.js'
import { allSubmissions, unlikeItsSrc } from '../requests/submissions.js'
import { now, sleep } from '../timing.js'
import { turbo } from '../turbo.js'
import { isAccepted } from '../work/drafts.js'
import { findWork, holdsWork } from '../work/find-work.js'
import { findWidgets } from '../work/widgets.js'
import { fetchFresh } from './fetch-fresh.js'
import { isUserBusy, type Result, type Wish } from './schedule.js'

/** A refresh whose page Turbo has been given. */
export interface PageRefresh {
  wish: Wish
  startedAt: number
  /** Turbo's default is to replace the body. That is done if the app has not chosen morphing, and nothing is lost. */
  method: 'morph' | 'replace' | 'another page'
}

/** Tells our page from any other that Turbo may render first. */
const mark = 'data-live-refresh'
const needsReload = 'meta[name=turbo-visit-control][content=reload]'
const tracked = '[data-turbo-track=reload]'

/** In milliseconds: how long Turbo is given to start the visit, and the least time between two full reloads. */
const limits = { start: 1000, reloads: 60000 }

let underWay: PageRefresh | undefined
let pageRenderedAt = 0

/** Hears of each body that Turbo is about to show, and gives the refresh that it comes from, if any. */
export function refreshBehind (body: Element): PageRefresh | undefined {
  pageRenderedAt = now()
  if (!body.hasAttribute(mark)) return undefined
  body.removeAttribute(mark)
  const refresh = underWay
  underWay = undefined
  return refresh
}

export const hasSubmittedSince = (time: number): boolean => allSubmissions().some(({ startedAt }) => startedAt > time)

export async function refreshPage (wish: Wish): Promise<Result> {
  const startedAt = now()
  const url = location.href
  const fresh = await fetchFresh(url)
  const hasLeft = pageRenderedAt > startedAt || absolute(location.href) !== absolute(url)
  if (hasLeft || isUserBusy() || hasSubmittedSince(startedAt)) return 'overtaken'
  if (fresh === undefined) return 'failed'

  const { response, page } = fresh
  const hasWork = holdsWork(document.body)
  const isSamePage = response.ok && new URL(response.url).pathname === location.pathname
  // A page that only a POST leads to, or a sign-in page in place of a draft.
  if (page === undefined || (!isSamePage && hasWork)) return 'impossible'

  const method = !isSamePage ? 'another page' : prefersMorphing(wish) || hasAnythingToLose(page) ? 'morph' : 'replace'
  if (isSamePage && wouldReload(page) && (hasWork || !mayReload())) putOffReload(page)
  underWay = { wish, startedAt, method }
  page.body.setAttribute(mark, '')
  turbo().visit(response.redirected ? response.url : location.href, {
    action: 'replace',
    shouldCacheSnapshot: false,
    refresh: {
      method: method === 'morph' ? 'morph' : 'replace',
      scroll: wish.scroll === 'reset' && !hasWork ? 'reset' : 'preserve'
    },
    response: { statusCode: response.status, responseHTML: serialize(page) }
  })
  return visitResult()
}

async function visitResult (): Promise<Result> {
  const visit = turbo().navigator.currentVisit
  // The app may cancel the visit, and a native app starts it in its own time.
  if (!isUserBusy()) {
    await sleep(limits.start)
    return underWay ? 'impossible' : 'shown'
  }
  while (underWay && turbo().navigator.currentVisit === visit && isUserBusy()) await sleep(10)
  return underWay ? 'overtaken' : 'shown'
}

function prefersMorphing ({ method, followsLoss }: Wish): boolean {
  const meta = document.querySelector<HTMLMetaElement>('meta[name=turbo-refresh-method]')
  return followsLoss === true || (method ?? meta?.content) === 'morph'
}

const hasWorkOfAnyKind = (): boolean => findWork(document.body, { keepsPreviews: true, takesAllFrames: false }).size > 0

/** A new body has no focus, no selection and no button that is half pressed. */
function hasAnythingToLose (page: Document): boolean {
  const isInUse = document.body.querySelector(':focus,:active') !== null || getSelection()?.isCollapsed === false
  // Such a frame no longer counts as work, but only its own form's refresh is meant to close it.
  const hasUsedFrame = within(document.body, `turbo-frame[src]:not([${unlikeItsSrc}]) form`).some(isAccepted)
  return isInUse || hasUsedFrame || hasWorkOfAnyKind() || findWidgets(page.body).length > 0
}

/** Work may have begun in the moment that Turbo took. It is too late to morph once it has moved permanent elements. */
export function mustMorph ({ method }: PageRefresh): boolean {
  if (method !== 'replace') return method === 'morph'
  return hasWorkOfAnyKind() && document.querySelector('[data-turbo-permanent]') === null
}

/** Turbo loads the whole page anew when a tracked asset has changed. */
function wouldReload (page: Document): boolean {
  const signature = ({ head }: Document): string =>
    within(head, tracked).map(({ outerHTML }) => outerHTML.replace(/ nonce="[^"]*"/, '')).join()
  return signature(page) !== signature(document) || page.querySelector(needsReload) !== null
}

/** The page keeps its old assets, so Turbo will reload it at the user's next visit. */
function putOffReload ({ head }: Document): void {
  for (const element of within(head, `${tracked},${needsReload}`)) element.remove()
  head.append(...within(document.head, tracked).map((element) => element.cloneNode(true)))
}

/** A page that reloads at each refresh, and needs a refresh after each load, would never rest. */
function mayReload (): boolean {
  try {
    if (Date.now() - Number(sessionStorage.getItem(mark)) < limits.reloads) return false
    sessionStorage.setItem(mark, String(Date.now()))
    return true
  } catch {
    return false
  }
}

/** The parser drops a line break at the start of these elements, and Turbo will parse the page again. */
function serialize (page: Document): string {
  for (const element of within(page, 'pre,textarea')) element.prepend('\n')
  return `<!doctype html>${page.documentElement.outerHTML}`
}

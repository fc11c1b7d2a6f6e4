// What happens, in order, when the page or a frame gets new markup: from a visit, a form's reply or a refresh.
import { applyEarlyUpdates } from '../actions/apply.js'
import { catchUp } from '../actions/catch-up.js'
import { forgetPageVersions, forgetRemovalsBefore, keepNewer, versionAttribute } from '../actions/versions.js'
import { assign } from '../dom.js'
import { followPage, renewPermanentSources, sharesSources, showStanding } from '../live/page-sources.js'
import { forgetFetches } from '../refresh/fetches.js'
import { followUp } from '../refresh/follow-up.js'
import { noteFrameRendered, refreshFrame } from '../refresh/frame.js'
import { mustMorph, type PageRefresh, refreshBehind, refreshPage } from '../refresh/page.js'
import {
  forgetRefreshes,
  noteRender,
  requestRefresh,
  setUpRefreshes,
  wasRefreshAskedSince,
  type Wish
} from '../refresh/schedule.js'
import { frameStartedAt } from '../requests/frame-loads.js'
import { isPreview, pageStartedAt } from '../requests/navigations.js'
import { dispatch, on } from '../turbo.js'
import { merge } from '../work/merge.js'
import { findWidgets, noteServersWork } from '../work/widgets.js'
import { keepAddedRows } from './added-rows.js'
import { mayLackOwnChange, notePageShown } from './own-changes.js'

interface Rendering {
  render (current: Element, incoming: Element): unknown
}

/** How long before a loss a removal may still be followed by its late creation, in milliseconds. */
const lateness = 30000

/** What is left to do for the page that Turbo is rendering. */
let finishPage: (() => void) | undefined

on<Rendering & { newBody: Element, renderMethod: string }>('before-render', (detail) => {
  // Turbo is about to take the permanent elements out of the new body.
  const isSameTopic = sharesSources(detail.newBody)
  renewPermanentSources(detail.newBody)

  // The app may put the render off, so the rest is done round the render itself.
  const { render } = detail
  detail.render = (current, incoming) => {
    const refresh = refreshBehind(incoming)
    const startedAt = refresh?.startedAt ?? pageStartedAt()
    finishPage = () => pageShown(startedAt, refresh !== undefined)

    if (refresh?.wish.followsLoss) forgetRemovalsBefore(startedAt - lateness)
    if (!isSameTopic || refresh?.wish.followsLoss) forgetPageVersions()
    else keepNewer(incoming, startedAt)

    if (refresh && mustMorph(refresh)) return noteServersWork(() => morphPage(incoming, refresh))
    // A morph of Turbo's own adds to the body that is there, too.
    if (detail.renderMethod === 'morph') return noteServersWork(() => render(current, incoming))
    return render(current, incoming)
  }
})

// By now the permanent elements, and any sources in them, are back in the page.
addEventListener('turbo:render', () => {
  finishPage?.()
  finishPage = undefined
}, true)

function pageShown (startedAt: number, isRefresh: boolean): void {
  notePageShown(startedAt)
  if (isRefresh) noteRender(undefined, startedAt)
  else if (!isPreview()) forgetRefreshes()
  const needsCatchingUp = followPage({ startedAt, isRefresh })
  if (!isRefresh && !needsCatchingUp && !isPreview()) forgetFetches()
  if (needsCatchingUp) catchUp(document.body, startedAt)
  else applyEarlyUpdates(document.body)
}

function morphPage (incoming: Element, { wish, startedAt }: PageRefresh): void {
  keepAddedRows(incoming, startedAt)
  const { body } = document
  const options = { ...workOptions(wish), replaces: 'element', foreign: findWidgets(incoming) } as const
  followUp(merge(body, incoming, options), wish.followsLoss)
  dispatch(document.documentElement, 'morph', { currentElement: body, newElement: incoming })
}

const workOptions = ({ followsOwnChange }: Wish) => ({ keepsPreviews: !followsOwnChange, takesAllFrames: true })

on<Rendering>('before-frame-render', (detail, { target: frame }) => {
  const { render } = detail
  const startedAt = frameStartedAt(frame)
  detail.render = (current, incoming) => {
    keepNewer(incoming, startedAt)
    return after(render(current, incoming), () => {
      frameShown(frame, incoming, startedAt)
      const isBehind = wasRefreshAskedSince(frame, startedAt) || mayLackOwnChange(frame, startedAt)
      if (isBehind) void requestRefresh({ spread: 'broadcast' }, frame)
    })
  }
})

function morphFrame (frame: Element, incoming: Element, startedAt: number, wish: Wish): void {
  if (!wish.followsLoss) keepNewer(incoming, startedAt)
  keepAddedRows(incoming, startedAt)
  followUp(merge(frame, incoming, { ...workOptions(wish), replaces: 'children' }), wish.followsLoss)
  frameShown(frame, incoming, startedAt)
  dispatch(frame, 'frame-load')
}

function frameShown (frame: Element, incoming: Element, startedAt: number): void {
  // Turbo copies no attributes, and a frame that is a record's element now shows the version that came.
  const version = incoming.getAttribute(versionAttribute)
  if (version !== null) assign(frame, versionAttribute, version)
  noteFrameRendered(frame)
  noteRender(frame, startedAt)
  catchUp(frame, startedAt)
}

/** Turbo's own render is done when it returns. The app's may not be. */
function after (result: unknown, next: () => void): unknown {
  return result instanceof Promise ? result.then(next) : next()
}

setUpRefreshes({
  attempt: (frame, wish) => frame
    ? refreshFrame(frame, wish, (incoming, startedAt) => morphFrame(frame, incoming, startedAt, wish))
    : refreshPage(wish),
  onStandingChange: showStanding
})

// The actions of plugin/streams/page-actions.ts. They go through an event and not into `Turbo.StreamActions`, so it
// does not matter whether Turbo loads before or after this script.
import { dialogSelector, dialogsIn } from '../dialogs/find.js'
import { livePart } from '../live-part.js'
import { fetchStreams } from '../requests/fetch-streams.js'
import { type StreamElement, turbo } from '../turbo.js'
import { hasTarget } from './apply.js'

function redirect (stream: Element): void {
  const url = new URL(stream.getAttribute('url')!, document.baseURI)
  if (!/^https?:$/.test(url.protocol)) return
  // As after a form's own redirect: no page from before the change is shown as a preview.
  turbo().cache.clear()
  turbo().visit(url.href, { action: url.href === location.href ? 'replace' : 'advance', shouldCacheSnapshot: false })
}

function dispatchEvent (stream: StreamElement): void {
  for (const target of hasTarget(stream) ? stream.targetElements : [document]) {
    const detail: unknown = JSON.parse(stream.getAttribute('detail') ?? 'null')
    target.dispatchEvent(new CustomEvent(stream.getAttribute('event')!, { bubbles: true, detail }))
  }
}

// On a page that is not live, only a reply can ask for the next two, so they need no schedule.

let fetched: Promise<void> = Promise.resolve()

function fetchNow (stream: StreamElement): void {
  fetched = fetched.then(async () => {
    const markup = await fetchStreams(stream.getAttribute('url')!)
    if (markup) turbo().renderStreamMessage(markup)
  })
}

function reloadNow ({ targetElements: [frame] }: StreamElement): void {
  if (frame?.localName !== 'turbo-frame') return
  if (frame.hasAttribute('src')) (frame as Element & { reload (): void }).reload()
  else frame.setAttribute('src', frame.closest('turbo-frame[src]')?.getAttribute('src') ?? location.href)
}

function reload (stream: StreamElement, isFromHub: boolean): void {
  // A dialog's content is never in the page round it.
  if (stream.targetElements[0]?.matches(`${dialogSelector}>:not([src])`)) return
  const run = livePart()?.reload ?? reloadNow
  run(stream, isFromHub)
}

type Action = (stream: StreamElement, isFromHub: boolean) => void

export const ownActions = new Map<string, Action>([
  ['turbo_redirect', redirect],
  ['turbo_dispatch', dispatchEvent],
  ['turbo_close_dialog', ({ target }) => dialogsIn(document, target).forEach((dialog) => dialog.close())],
  ['turbo_fetch', (stream, isFromHub) => (livePart()?.fetch ?? fetchNow)(stream, isFromHub)],
  ['turbo_reload', reload]
])

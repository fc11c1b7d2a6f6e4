// Watches the page's <turbo-live-source> elements, and hands those of each hub to its connection.
import { findById, idOf, within } from '../dom.js'
import { sourceElements, sourceTag } from '../live-part.js'
import { isPreview, isVisiting } from '../requests/navigations.js'
import { on } from '../turbo.js'
import { notePlaces } from '../updates/former-lists.js'
import { Connection, type PageRender } from './connection.js'
import { releaseWhenHidden } from './hidden-tabs.js'
import { keyOf, readSource } from './source.js'

const connections = new Map<string, Connection>()

let timer: number | undefined
/** A preview that is on screen, and whose sources have not been read. */
let preview: PageRender | undefined

function each (act: (connection: Connection) => void): void {
  connections.forEach(act)
}

/** One render adds and removes many elements, and they are read together. */
export function noteSourceChange (delay = 0): void {
  clearTimeout(timer)
  timer = setTimeout(readChanges, delay)
}

function readChanges (): void {
  if (timer === undefined) return
  // The real page follows a preview at once, unless its visit is given up.
  if (preview && isVisiting()) noteSourceChange(100)
  else readSources(preview)
}

function readSources (render: PageRender | undefined): boolean {
  clearTimeout(timer)
  timer = preview = undefined

  notePlaces()
  const sources = [...sourceElements].map(readSource)
  for (const { src } of sources) {
    if (connections.has(src)) continue
    connections.set(src, new Connection(src, readChanges))
    if (connections.size === 1) releaseWhenHidden(() => each((one) => one.pause()), () => each((one) => one.resume()))
  }
  const needs = [...connections].map(([src, connection]) => {
    const own = sources.filter((source) => source.src === src)
    return connection.follow(own, render)
  })
  return needs.includes(true)
}

/** Hears that the whole page has been rendered. It says whether the page must catch up from its own journal. */
export function followPage (render: PageRender): boolean {
  if (!isPreview()) return readSources(render)
  preview = render
  noteSourceChange()
  return false
}

export const showStanding = (): void => each((connection) => connection.show())

/** Whether a body that is about to be shown subscribes to any of the lists that this one does. */
export function sharesSources (incoming: Element): boolean {
  const keys = new Set([...sourceElements].map(keyOf))
  return within(incoming, sourceTag).some((element) => keys.has(keyOf(element)))
}

/** Turbo keeps a permanent element as it is, and a source in one would keep a list that the app no longer takes. */
export function renewPermanentSources (incoming: Element): void {
  for (const kept of document.querySelectorAll('[id][data-turbo-permanent]')) {
    const counterpart = findById(incoming, idOf(kept))
    const renewed = counterpart ? within(counterpart, sourceTag) : []
    for (const [index, source] of within(kept, sourceTag).entries()) {
      if (source.hasAttribute('connected')) continue
      for (const { name, value } of renewed[index]?.attributes ?? []) source.setAttribute(name, value)
    }
  }
}

on('before-cache', () => {
  readChanges()
  each((connection) => connection.bookmark())
})
on<{ attributeName: string }>('before-morph-attribute', ({ attributeName }, event) => {
  if (attributeName === 'connected' && sourceElements.has(event.target)) event.preventDefault()
})
addEventListener('online', () => document.visibilityState === 'hidden' || each((connection) => connection.resume()))

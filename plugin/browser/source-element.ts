import { Connection } from './connection.js'
import { releaseWhenHidden } from './hidden-tabs.js'

const name = 'turbo-live-source'
const sources = new Set<Element>()
const connections = new Map<string, Connection>()
/** What each element said when it was last taken in. A morph renders a new page into the same elements. */
const known = new WeakMap<Element, string | null>()
let timer: number | undefined
let isPageRender = false

function each (act: (connection: Connection) => void): void {
  connections.forEach(act)
}

function takeInChanges (): void {
  // A preview is followed at once by the real page.
  if (timer === undefined || document.documentElement.hasAttribute('data-turbo-preview')) return
  clearTimeout(timer)
  timer = undefined

  for (const source of sources) {
    const src = source.getAttribute('src')!
    if (connections.has(src)) continue
    connections.set(src, new Connection(src, takeInChanges))
    if (connections.size === 1) releaseWhenHidden(() => each((one) => one.pause()), () => each((one) => one.resume()))
  }
  for (const [src, connection] of connections) {
    const own = [...sources].filter((source) => source.getAttribute('src') === src)
    const fresh = own.filter((source) => known.get(source) !== source.getAttribute('signed'))
    for (const source of fresh) known.set(source, source.getAttribute('signed'))
    connection.follow(own, fresh, isPageRender)
  }
  isPageRender = false
}

/** One render adds and removes many elements, and they are taken in together. */
function noteChange (): void {
  clearTimeout(timer)
  timer = setTimeout(takeInChanges)
}

/** Turbo keeps a permanent element as it is, and a source in one would keep a list that the app no longer takes. */
function renewPermanentSources (newBody: Element): void {
  const within = (element: Element | null): Element[] =>
    element?.matches(name) ? [element] : [...element?.querySelectorAll(name) ?? []]
  for (const kept of document.querySelectorAll('[id][data-turbo-permanent]')) {
    const renewed = within(newBody.querySelector(`#${CSS.escape(kept.id)}`))
    for (const [index, source] of within(kept).entries()) {
      if (source.hasAttribute('connected')) continue
      for (const { name, value } of renewed[index]?.attributes ?? []) source.setAttribute(name, value)
    }
  }
}

if (!customElements.get(name)) {
  customElements.define(name, class extends HTMLElement {
    static observedAttributes = ['signed']

    connectedCallback (): void {
      sources.add(this)
      noteChange()
    }

    disconnectedCallback (): void {
      sources.delete(this)
      noteChange()
    }

    attributeChangedCallback (): void {
      if (this.isConnected) noteChange()
    }
  })

  addEventListener('turbo:before-render', (event) => {
    // Marked as the page is swapped, since the render may wait for the head's new styles first.
    const { detail } = event as CustomEvent<{ newBody: Element, render (...bodies: Element[]): unknown }>
    const { render } = detail
    detail.render = (...bodies) => {
      isPageRender = true
      renewPermanentSources(detail.newBody)
      noteChange()
      return render(...bodies)
    }
  })
  addEventListener('turbo:before-cache', () => each((connection) => connection.bookmark()))
  addEventListener('online', () => document.visibilityState === 'hidden' || each((connection) => connection.resume()))
  addEventListener('turbo:before-morph-attribute', (event) => {
    const { attributeName } = (event as CustomEvent<{ attributeName: string }>).detail
    if (attributeName === 'connected' && sources.has(event.target as Element)) event.preventDefault()
  })
}

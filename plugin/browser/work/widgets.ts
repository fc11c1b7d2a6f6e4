// Chat bubbles, cookie banners and the like, which scripts add to <body> and no render of the server's holds.
import { childrenOf } from '../dom.js'
import { on } from '../turbo.js'

const mark = 'data-live-widget'

const fromServer = new WeakSet<Node>()

/** This script runs after the page is parsed, when other scripts may have added to it already. */
let firstChildren: Set<Node> | undefined = new Set(document.body?.children)

const isAdded = (element: Element): boolean =>
  element.hasAttribute(mark) || !(fromServer.has(element) || firstChildren?.has(element) || element.localName === 'script')

/** Runs a render, and notes that what it adds to <body> is the server's. */
export function noteServersWork<Result> (render: () => Result): Result {
  const before = new Set(childrenOf(document.body))
  const result = render()
  for (const child of childrenOf(document.body)) if (!before.has(child)) fromServer.add(child)
  return result
}

/** The children of <body> that scripts have added. `incoming` is a fresh render of the body. */
export function findWidgets (incoming: ParentNode): Element[] {
  const children = [...document.body.children]
  for (const child of children) {
    if (firstChildren?.has(child) && !seemsAdded(child, incoming)) fromServer.add(child)
  }
  firstChildren = undefined
  return children.filter((child) => isAdded(child) && !child.matches('[data-live-keep=false]'))
}

/**
 * Nothing says whether an element was parsed or added, but its place does. A script that runs during the parsing adds
 * just behind itself, and a later one behind the white space that ends the body.
 */
function seemsAdded (element: Element, incoming: ParentNode): boolean {
  const isAlike = (other: Element): boolean =>
    other.localName === element.localName && other.id === element.id && other.className === element.className
  if ([...incoming.children].some(isAlike) && (element.id || element.className)) return false

  const [before, after] = [siblings(element, 'previousSibling'), siblings(element, 'nextSibling')]
  const followsScript = before.some((node) => node.nodeName === 'SCRIPT')
  const endsBody = incoming.lastChild instanceof Text && !(after.at(-1) ?? element).nextSibling
  return endsBody || (followsScript && !incoming.querySelector(`:scope>script+${element.localName}`))
}

/** The elements beside one, up to the first text. */
function siblings (element: Element, way: 'previousSibling' | 'nextSibling'): Element[] {
  const next = element[way]
  return next instanceof Element ? [next, ...siblings(next, way)] : []
}

// A body's own scripts run as it is put in place, so its children are noted before that.
on<{ newBody: Element }>('before-render', ({ newBody }) => {
  for (const child of newBody.children) fromServer.add(child)
})

// Back brings a copy of the body, in which only an attribute can say what was added.
on('before-cache', () => {
  for (const child of document.body.children) if (isAdded(child)) child.setAttribute(mark, '')
})

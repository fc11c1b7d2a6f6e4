/** The elements that match a selector, in the order of the document. The root is among them if it matches. */
export function within<Found extends Element = Element> (root: ParentNode, selector: string): Found[] {
  const found = [...root.querySelectorAll<Found>(selector)]
  return root instanceof Element && root.matches(selector) ? [root as Found, ...found] : found
}

/** Several times quicker than copying `children`, which counts where it is done for each update. */
export function childrenOf (parent: ParentNode): Element[] {
  const children = []
  for (let child = parent.firstElementChild; child; child = child.nextElementSibling) children.push(child)
  return children
}

/** A form's `id` property is hidden by a control named "id", so the attribute is read. */
export const idOf = (element: Element): string => element.getAttribute('id') ?? ''

export function findById (root: ParentNode, id: string): Element | undefined {
  if (root instanceof Element && idOf(root) === id) return root
  return root.querySelector(`#${CSS.escape(id)}`) ?? undefined
}

/** Whether an element, or any of its ancestors, is in a set. */
export function isWithin (element: Element | null, set: ReadonlySet<Element>): boolean {
  return element !== null && (set.has(element) || isWithin(element.parentElement, set))
}

/** Sets an attribute, or removes it if there is no value. */
export function assign (element: Element, name: string, value: string | null | undefined): void {
  if (value == null) element.removeAttribute(name)
  else element.setAttribute(name, value)
}

/** A URL as the browser resolves it from this page, without its anchor. */
export const absolute = (url: string | null | undefined): string =>
  new URL(url || location.href, document.baseURI).href.split('#')[0]!

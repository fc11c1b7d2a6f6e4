// Some of what a user does is written into attributes: `open` on <details>, `src` on a frame, and `value` on a hidden
// input behind a widget. This remembers what the server had sent.
import { on } from '../turbo.js'

const originals = new WeakMap<Node, Map<string, string | null>>()

function note (records: MutationRecord[]): void {
  for (const { target, attributeName, oldValue } of records) {
    const values = originals.get(target) ?? new Map<string, string | null>()
    originals.set(target, values)
    if (!values.has(attributeName!)) values.set(attributeName!, oldValue)
  }
}

const observer = new MutationObserver(note)
observer.observe(document, { subtree: true, attributeFilter: ['open', 'src', 'value'], attributeOldValue: true })

/** What an attribute was before it was first written to. It is `undefined` if it never has been. */
export function overwritten (element: Element, name: string): string | null | undefined {
  note(observer.takeRecords())
  return originals.get(element)?.get(name)
}

export function original (element: Element, name: string): string | null {
  const value = overwritten(element, name)
  return value === undefined ? element.getAttribute(name) : value
}

export function setOriginal (element: Element, name: string, value: string | null): void {
  note(observer.takeRecords())
  originals.set(element, new Map([[name, value]]))
}

const toggledMark = 'data-live-toggled'

/** Whether a <details> or a <dialog> is open where the server sent it closed, or the other way round. */
export function isToggled (element: Element): boolean {
  return element.hasAttribute('open') !== (original(element, 'open') !== null)
}

// What a morph writes is the server's.
on('morph-element', (_detail, { target }) => {
  if (!target.matches('input,details,dialog,turbo-frame')) return
  note(observer.takeRecords())
  originals.delete(target)
})

// Back brings a copy of the page, in which only an attribute can say what the user had done.
on('before-cache', () => {
  for (const element of document.querySelectorAll('details,dialog')) {
    element.toggleAttribute(toggledMark, isToggled(element))
  }
})
on<{ newBody: Element }>('before-render', ({ newBody }) => {
  for (const element of newBody.querySelectorAll(`[${toggledMark}]`)) {
    element.removeAttribute(toggledMark)
    setOriginal(element, 'open', element.hasAttribute('open') ? null : '')
  }
})

import { assign, idOf } from '../dom.js'

/** Ids that elements have only while a morph runs, to tell it which belong together. */
export class BorrowedIds {
  readonly #lasting = new Map<Element, string | null>()

  /** An element that is morphed ends up with its counterpart's id, and one that is kept with its own. */
  pair (element: Element, counterpart: Element, isKept: boolean): void {
    const lastingId = (isKept ? element : counterpart).getAttribute('id')
    this.#lend(element, lastingId)
    counterpart.setAttribute('id', idOf(element))
  }

  /** Keeps an element from being paired with any other. */
  setApart (element: Element): void {
    if (!this.#lasting.has(element)) this.#lend(element, element.getAttribute('id'))
  }

  giveBack (): void {
    for (const [element, id] of this.#lasting) assign(element, 'id', id)
  }

  #lend (element: Element, lastingId: string | null): void {
    this.#lasting.set(element, lastingId)
    element.setAttribute('id', `live-work-${this.#lasting.size}`)
  }
}

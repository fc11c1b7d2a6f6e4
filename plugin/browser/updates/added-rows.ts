import { entriesSince } from '../actions/journal.js'
import { placeInOrder } from '../actions/order.js'
import { insertions, newElementsOf } from '../actions/versions.js'
import { findById, idOf } from '../dom.js'

/**
 * Copies into markup that is about to be morphed the rows that have been added since it was asked for. Adding them
 * again afterwards would be too late for what the user has typed in them.
 */
export function keepAddedRows (incoming: Element, startedAt: number): void {
  for (const { stream } of entriesSince(startedAt)) {
    const { action, target } = stream
    const place = target && insertions.includes(action) ? findById(incoming, target) : undefined
    if (place === undefined || (place === incoming && (action === 'before' || action === 'after'))) continue

    for (const id of newElementsOf(stream).map(idOf)) {
      const row = id ? document.getElementById(id) : null
      if (row === null || findById(incoming, id)) continue
      const copy = row.cloneNode(true) as Element
      place[action as 'append' | 'prepend' | 'before' | 'after'](copy)
      placeInOrder(copy)
    }
  }
}

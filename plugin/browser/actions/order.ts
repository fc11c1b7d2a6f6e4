// Keeps the rows of a resource with `order` where a fresh render would put them.
import { idOf } from '../dom.js'
import { steadily } from '../work/steady.js'

const orderAttribute = 'data-live-order'

const compare = <Value>(a: Value, b: Value): number => a < b ? -1 : a > b ? 1 : 0

/** Compares two decimal numbers. Whole ones are compared exactly, however large. */
export function compareNumbers (a: string, b: string): number {
  const roughly = compare(Number(a), Number(b))
  if (roughly !== 0 || a === b) return roughly
  const areWhole = /^-?\d+$/.test(a) && /^-?\d+$/.test(b)
  return areWhole ? compare(BigInt(a), BigInt(b)) : 0
}

/** A key that is text starts with `'`. Rows with the same key stand in the order of their ids. */
function compareRows (a: Element, b: Element): number {
  const [first, second] = [a.getAttribute(orderAttribute)!, b.getAttribute(orderAttribute)!]
  const byKey = first.startsWith("'") || second.startsWith("'") ? compare(first, second) : compareNumbers(first, second)
  const ascending = byKey || compareIds(idOf(a), idOf(b))
  return a.hasAttribute('data-live-reversed') ? -ascending : ascending
}

function compareIds (a: string, b: string): number {
  const [first, second] = [a, b].map((id) => /_(\d+)$/.exec(id)?.[1])
  return first && second ? compareNumbers(first, second) : compare(a, b)
}

/** Moves a row among its siblings, which are in order already. Those with no key, such as a heading, are passed by. */
export function placeInOrder (row: Element): void {
  if (!row.hasAttribute(orderAttribute)) return
  const firstAfter = farthest(row, 'previousElementSibling', (other) => compareRows(row, other) < 0)
  const lastBefore = farthest(row, 'nextElementSibling', (other) => compareRows(row, other) > 0)
  if (!firstAfter && !lastBefore) return

  const parent = row.parentNode as ParentNode & { moveBefore?: ParentNode['insertBefore'] }
  const next = firstAfter ?? lastBefore!.nextSibling
  steadily(row, () => {
    if (row.isConnected && parent.moveBefore) parent.moveBefore(row, next)
    else parent.insertBefore(row, next)
  })
}

function farthest (
  row: Element,
  way: 'previousElementSibling' | 'nextElementSibling',
  isOnWrongSide: (other: Element) => boolean
): Element | undefined {
  let found
  for (let other = row[way]; other; other = other[way]) {
    if (!other.hasAttribute(orderAttribute)) continue
    if (!isOnWrongSide(other)) break
    found = other
  }
  return found
}

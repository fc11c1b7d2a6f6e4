import { findById, idOf } from '../dom.js'
import { rowLike } from './counterparts.js'

/** Adds an empty stand-in for an element to a render that lacks it, as near as can be to where it stands now. */
export function makePlace (stray: Element, current: Element, incoming: ParentNode): Element {
  const place = stray.ownerDocument.createElementNS(stray.namespaceURI, stray.localName)
  const parent = stray === current ? incoming : nearestIn(incoming, stray.parentElement!, current)
  const before = stray.previousElementSibling
  const neighbour = before && idOf(before) ? findById(parent, idOf(before)) : undefined
  if (neighbour?.parentNode === parent) neighbour.after(place)
  else parent.insertBefore(place, parent.children[[...stray.parentElement!.children].indexOf(stray)] ?? null)
  return place
}

/** Where an element of the page is in a render, or else its nearest ancestor. It never guesses at a row. */
function nearestIn (incoming: ParentNode, element: Element, current: Element): ParentNode {
  const byId = idOf(element) ? findById(incoming, idOf(element)) : undefined
  if (byId || element === current) return byId ?? incoming

  const parent = nearestIn(incoming, element.parentElement!, current)
  if (idOf(element) || element.matches(rowLike)) return parent
  const alikeIn = (root: ParentNode): Element[] =>
    [...root.children].filter(({ localName }) => localName === element.localName)
  return alikeIn(parent)[alikeIn(element.parentElement!).indexOf(element)] ?? parent
}

// Morphs a new render into the page, round the user's work. Turbo's morph pairs elements by their ids, so the pairs of
// the plan are given ids for as long as it runs.
import { idOf, isWithin, within } from '../dom.js'
import { turbo } from '../turbo.js'
import { BorrowedIds } from './borrowed-ids.js'
import { findWork, type WorkOptions } from './find-work.js'
import { setOriginal } from './originals.js'
import { makePlace } from './places.js'
import { type Plan, plan } from './plan.js'
import { steadily } from './steady.js'

export interface MergeOptions extends WorkOptions {
  /** Whether `incoming` stands for the element itself, or for its children. */
  replaces: 'element' | 'children'
  /** Elements that are no part of any render, and stay where they are. */
  foreign?: Element[]
}

export type Merged = Pick<Plan, 'frames' | 'heldBack'>

export function merge (current: Element, render: ParentNode, options: MergeOptions): Merged {
  const { replaces, foreign = [] } = options
  const incoming = replaces === 'children' ? inShellOf(current, render) : render
  const scope = successorOf(current, incoming)
  const work = findWork(current, options)
  const foreignSet = new Set(foreign)
  if (replaces === 'children') work.delete(current)
  for (const element of work.keys()) if (isWithin(element, foreignSet)) work.delete(element)

  const { pairs, kept, frames, strays, dropped, heldBack } = plan(current, scope, work)
  for (const stray of outermost(strays)) {
    pairs.set(stray, makePlace(stray, current, stray === current ? incoming : scope))
    kept.add(stray)
  }
  const untouched = new Set([...outermost(kept), ...foreign])
  const merged = { frames: frames.filter((frame) => untouched.has(frame)), heldBack }
  for (const frame of merged.frames) copyFrameAttributes(pairs.get(frame)!, frame)
  if (replaces === 'children' && untouched.has(current)) return merged

  for (const element of pairs.keys()) if (isWithin(element.parentElement, untouched)) pairs.delete(element)
  const restoreOriginals = copyOpenStates(pairs, untouched)
  const ids = lendIds({ pairs, untouched, apart: [...dropped, ...foreign] }, incoming)
  const chosen = within<HTMLInputElement>(current, ':checked[type=radio]').filter((radio) => work.has(radio))
  steadily(current, () => {
    try {
      morph(current, incoming, replaces, { pairs, untouched })
    } finally {
      ids.giveBack()
    }
    restoreOriginals()
    for (const radio of chosen) radio.checked = true
  })
  return merged
}

/** Puts a stream's content in an empty copy of its target, so that both sides have the same root. */
function inShellOf (current: Element, render: ParentNode): ParentNode {
  if (render instanceof Element) return render
  const shell = render.ownerDocument!.importNode(current, false)
  shell.append(render)
  return shell
}

function lendIds (
  { pairs, untouched, apart }: { pairs: Plan['pairs'], untouched: Set<Element>, apart: Element[] },
  incoming: ParentNode
): BorrowedIds {
  const ids = new BorrowedIds()
  for (const [element, counterpart] of pairs) {
    if (untouched.has(element)) counterpart.replaceChildren()
    ids.pair(element, counterpart, untouched.has(element))
  }
  for (const element of apart) ids.setApart(element)

  // The morph would take an element out of one that is kept, if its id turned up elsewhere.
  const incomingIds = new Set(within(incoming, '[id]').map(idOf))
  for (const whole of untouched) {
    for (const inner of whole.querySelectorAll('[id]')) if (incomingIds.has(idOf(inner))) ids.setApart(inner)
  }
  return ids
}

/**
 * Turbo's morph takes an element with no id that happens to be at hand over one with the right id that is not. Such an
 * element is left as it is, and then gives its place to the right one.
 */
function morph (
  current: Element,
  incoming: ParentNode,
  replaces: MergeOptions['replaces'],
  rules: { pairs: Plan['pairs'], untouched: Set<Element> }
): void {
  const owners = new Map([...rules.pairs].map(([element, counterpart]) => [counterpart, element]))
  const displaced = new Map<Element, Element>()
  function beforeNodeMorphed (node: Element, counterpart: Element | undefined): boolean {
    const owner = counterpart && owners.get(counterpart)
    if (owner === undefined || owner === node) return !rules.untouched.has(node)
    displaced.set(node, owner)
    return false
  }

  const run = replaces === 'element' ? turbo().morphElements : turbo().morphChildren
  run(current, incoming, { callbacks: { beforeNodeMorphed } })
  for (const [standIn, owner] of displaced) {
    standIn.replaceWith(owner)
    morph(owner, rules.pairs.get(owner)!, 'element', rules)
  }
}

/** What is in a stream's target is looked for in the element of its content that takes the target's place. */
function successorOf (current: Element, incoming: ParentNode): ParentNode {
  if (incoming instanceof Element || incoming.childElementCount !== 1) return incoming
  const successor = incoming.firstElementChild!
  return idOf(successor) === idOf(current) ? successor : incoming
}

const outermost = (elements: Set<Element>): Element[] =>
  [...elements].filter((element) => !isWithin(element.parentElement, elements))

/** Has the morph leave things open or closed. It gives a function that notes how the server had them. */
function copyOpenStates (pairs: Plan['pairs'], untouched: Set<Element>): () => void {
  const serversStates = new Map<Element, string | null>()
  for (const [element, counterpart] of pairs) {
    if (untouched.has(element) || !element.matches('details,dialog')) continue
    serversStates.set(element, counterpart.getAttribute('open'))
    counterpart.toggleAttribute('open', element.hasAttribute('open'))
  }
  return () => serversStates.forEach((state, element) => setOriginal(element, 'open', state))
}

function copyFrameAttributes (from: Element, frame: Element): void {
  for (const { name, value } of from.attributes) {
    if (name !== 'src' && frame.getAttribute(name) !== value) frame.setAttribute(name, value)
  }
}

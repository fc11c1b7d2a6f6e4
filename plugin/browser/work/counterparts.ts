// Finds the element of a new render that stands for the same thing as one on the page. A morph goes by position where
// there are no ids, which would hand one record's draft to the next. In doubt, this finds nothing.
import { absolute, findById, idOf, within } from '../dom.js'
import { controls, editable, isCheckable } from './drafts.js'
import { original } from './originals.js'

export const rowLike = 'li,tr,article,[role=row]'

/** The names of hidden inputs that say which record a form is for, such as `post_id`, `postId` or `task[_form]`. */
const keyName = /(?:^|[_.[-])(?:id|key|slug|uuid|form)\]?$|[a-z]I[dD]$/
const indexedName = /\[\d*\]|\.\d+\./
export const tokenName = /csrf|xsrf|authenticity/i

/** One of the elements of a kind, in the page or in the render. */
interface Candidate {
  element: Element
  /** What it stands in, if that is one of a list. */
  row: Element | undefined
  /** The id of the nearest ancestor that has one. */
  owner: string
  /** What each clue says of it, since every element of its kind asks. */
  clues: Map<Clue, string>
}

/** The candidates that are left on each side. */
interface Sides {
  ours: Candidate[]
  theirs: Candidate[]
}

/** Tells candidates apart. An empty one says nothing. */
type Clue = (candidate: Candidate) => string

const ownerClue: Clue = ({ owner }) => owner
const hiddenClue: Clue = ({ element }) => hiddenValues(element, (name) => !tokenName.test(name))

/** From the most telling to the least. */
const weakClues: Clue[] = [
  hiddenClue,
  ({ element }) => element.querySelector(':scope>summary')?.textContent ?? '',
  ({ row }) => row ? addressesIn(row) : '',
  ({ row }) => row ? textOf(row) : ''
]

export interface Match {
  counterpart: Element | undefined
  /** The row that the element stands in on the page, if it is one of a list. */
  row: Element | undefined
}

/** Matches the elements of one part of the page with those of the new render of that part. */
export class CounterpartFinder {
  readonly #current: Element
  readonly #incoming: ParentNode
  /** By tag name, and then by kind. */
  readonly #candidates = new Map<string, Map<string, Sides>>()

  constructor (current: Element, incoming: ParentNode) {
    this.#current = current
    this.#incoming = incoming
  }

  match (element: Element): Match {
    const { localName } = element
    if (!this.#candidates.has(localName)) this.#candidates.set(localName, this.#sortByKind(localName))
    const sides = this.#candidates.get(localName)!.get(kindOf(element))!
    const mine = sides.ours.find((candidate) => candidate.element === element)!
    const hasLostOwner = mine.owner !== '' && !findById(this.#incoming, mine.owner)
    return { counterpart: choose(mine, sides, hasLostOwner)?.element, row: mine.row }
  }

  #sortByKind (localName: string): Map<string, Sides> {
    const [ourKinds, theirKinds] = [groupByKind(this.#current, localName), groupByKind(this.#incoming, localName)]
    const sorted = new Map<string, Sides>()
    for (const [kind, ours] of ourKinds) {
      const theirs = theirKinds.get(kind) ?? []
      const height = Math.min(rowHeight(ours), rowHeight(theirs))
      sorted.set(kind, {
        ours: ours.map((peer) => describe(peer, this.#current, height)),
        theirs: theirs.map((peer) => describe(peer, this.#incoming, height))
      })
    }
    return sorted
  }
}

function groupByKind (root: ParentNode, localName: string): Map<string, Element[]> {
  const groups = new Map<string, Element[]>()
  for (const element of within(root, localName)) {
    const kind = kindOf(element)
    if (!groups.has(kind)) groups.set(kind, [])
    groups.get(kind)!.push(element)
  }
  return groups
}

function choose (mine: Candidate, all: Sides, hasLostOwner: boolean): Candidate | undefined {
  // What has its own id, or sends the same keys to the same place, is the same thing wherever it stands. But if what it
  // stood in has gone, it may be the same part of the next record, unless its action names one.
  const namesRecord = /\d/.test(mine.element.getAttribute('action') ?? '')
  const isSelfEvident = mine.element.matches('form[action],[id]:not(form *)') && (namesRecord || !hasLostOwner)
  if (isPair(all) && isSelfEvident) return all.theirs[0]

  const byHiddenValues = narrow(all, mine, hiddenClue)
  if (isPair(byHiddenValues) && read(mine, hiddenClue) !== '' && !hasLostOwner) return byHiddenValues.theirs[0]

  let sides = narrow(all, mine, ownerClue)
  const isOwnersOnly = mine.row === undefined || mine.row.hasAttribute('id') || sides.ours.length < all.ours.length
  if (isPair(sides) && isOwnersOnly) return sides.theirs[0]

  let allCluesAgree = true
  for (const clue of weakClues.filter((each) => read(mine, each) !== '')) {
    const narrowed = narrow(sides, mine, clue)
    if (isPair(narrowed)) return narrowed.theirs[0]
    // What all of ours share, and none of theirs, has merely changed.
    const hasChanged = narrowed.theirs.length === 0 && narrowed.ours.length === sides.ours.length
    if (hasChanged) allCluesAgree = false
    else sides = narrowed
  }

  // Elements that nothing tells apart, such as a list of like inputs, go by position if there are as many as before.
  const goesByPosition = allCluesAgree && sides.ours.length === sides.theirs.length
  return goesByPosition ? sides.theirs[sides.ours.indexOf(mine)] : undefined
}

const isPair = ({ ours, theirs }: Sides): boolean => ours.length === 1 && theirs.length === 1

function narrow ({ ours, theirs }: Sides, mine: Candidate, clue: Clue): Sides {
  const wanted = read(mine, clue)
  const agrees = (candidate: Candidate): boolean => read(candidate, clue) === wanted
  return { ours: ours.filter(agrees), theirs: theirs.filter(agrees) }
}

function read (candidate: Candidate, clue: Clue): string {
  if (!candidate.clues.has(clue)) candidate.clues.set(clue, clue(candidate))
  return candidate.clues.get(clue)!
}

function describe (element: Element, root: ParentNode, height: number): Candidate {
  const line = [element]
  for (let each = element.parentElement; each && each !== root && root.contains(each); each = each.parentElement) {
    line.push(each)
  }
  const row = height === Infinity ? line.find((each) => each.matches(rowLike)) : line[height] ?? line.at(-1)
  return { element, row, owner: line.slice(1).map(idOf).find(Boolean) ?? '', clues: new Map() }
}

/** A row is the largest ancestor that holds just one of the peers. This is how far above them the lowest one is. */
function rowHeight (peers: Element[]): number {
  let height = Infinity
  for (const [index, peer] of peers.slice(1).entries()) {
    const before = peers[index]!
    let steps = 0
    for (let above = peer.parentElement; above && !above.contains(before); above = above.parentElement) steps++
    height = Math.min(height, steps)
  }
  return height
}

/** Two elements can stand for each other only if this is the same. */
function kindOf (element: Element): string {
  const attribute = (name: string): string => element.getAttribute(name) ?? ''
  if (element.localName === 'form') {
    const keys = hiddenValues(element, (name) => keyName.test(name) && !indexedName.test(name))
    return `${absolute(attribute('action'))} ${attribute('method').toLowerCase()} ${keys}`
  }
  if (element.matches(controls) && attribute('name')) {
    return `${attribute('name')} ${attribute('type')} ${isCheckable(element) ? attribute('value') : ''}`
  }
  // Scripts change the classes of what is edited or opened.
  const isPlain = !element.matches(`${controls},${editable},details,dialog,[popover]`)
  return idOf(element) || `${element.matches(editable)} ${attribute('role')} ${isPlain ? attribute('class') : ''}`
}

function hiddenValues (element: Element, isWanted: (name: string) => boolean): string {
  const inputs = [...element.querySelectorAll<HTMLInputElement>('input[type=hidden]')]
  const wanted = inputs.filter(({ name }) => isWanted(name))
  return wanted.map((input) => `${input.name}=${original(input, 'value') ?? ''}`).join()
}

function addressesIn (row: Element): string {
  const elements = within(row, '[href],[action],[data-id]').filter((element) => !element.closest(editable))
  return elements.map((element) => ['href', 'action', 'data-id'].map((name) => element.getAttribute(name)).join()).join()
}

function textOf (node: Node): string {
  if (node instanceof Element && node.matches(`${controls},${editable}`)) return ''
  return node instanceof Text ? node.data.trim() : [...node.childNodes].map(textOf).join('')
}

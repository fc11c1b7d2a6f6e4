// Decides what becomes of each piece of the user's work when a new render comes. It changes nothing.
import { dialogSelector } from '../dialogs/find.js'
import { absolute, findById, idOf, isWithin, within } from '../dom.js'
import { unlikeItsSrc } from '../requests/submissions.js'
import { CounterpartFinder, type Match, rowLike, tokenName } from './counterparts.js'
import { controls, isCheckable, isSaved } from './drafts.js'
import { holdsWork, type WorkKind } from './find-work.js'
import { original, overwritten } from './originals.js'

export interface Plan {
  /** Elements of the page, and the incoming ones that they are to be morphed into. */
  pairs: Map<Element, Element>
  /** Those of the pairs that stay just as they are. */
  kept: Set<Element>
  /** Those of the kept that are frames, whose content must come from their own URL. */
  frames: Element[]
  /** Elements that the new render lacks, and that stay for the sake of the work in them. */
  strays: Set<Element>
  /** Elements that the new render lacks, and that must go rather than be morphed into another. */
  dropped: Set<Element>
  /** What is out of date for the sake of the work in it. */
  heldBack: Element[]
}

export function plan (current: Element, incoming: ParentNode, work: Map<Element, WorkKind>): Plan {
  const planner = new Planner(current, incoming)
  // Frames come first, since what is in one that is kept needs no more thought.
  for (const [element, kind] of work) if (kind === 'frame') planner.keepFrame(element)
  for (const [element, kind] of work) if (kind !== 'frame') planner.keep(element, kind)
  return planner.plan
}

class Planner {
  readonly plan: Plan = {
    pairs: new Map(),
    kept: new Set(),
    frames: [],
    strays: new Set(),
    dropped: new Set(),
    heldBack: []
  }

  readonly #current: Element
  readonly #incoming: ParentNode
  readonly #matches = new Map<Element, Match>()
  readonly #finders = new Map<Element, CounterpartFinder>()
  readonly #changedForms = new Map<Element, boolean>()

  constructor (current: Element, incoming: ParentNode) {
    this.#current = current
    this.#incoming = incoming
  }

  keepFrame (frame: Element): void {
    const { counterpart } = this.#match(frame)
    if (counterpart === undefined || this.#isSafe(frame)) return
    const [first, next] = [overwritten(frame, 'src'), counterpart.getAttribute('src')]
    const serverHasMovedIt = first && next && absolute(first) !== absolute(next)
    if (serverHasMovedIt && !holdsWork(frame)) return
    this.#keepWhole(frame, counterpart)
    this.plan.frames.push(frame)
  }

  keep (element: Element, kind: WorkKind): void {
    if (this.#isSafe(element)) return
    const form = this.#formOf(element)
    const formCounterpart = form && this.#match(form).counterpart
    const { counterpart } = this.#match(element)

    if (kind === 'draft' && form && formCounterpart) {
      this.#keepDraftInForm(element, counterpart, form, formCounterpart)
    } else if (counterpart === undefined) {
      this.#keepAlone(element, kind)
    } else if (kind === 'draft' ? !isSaved(element, counterpart) : isFilledByScript(element, counterpart)) {
      this.#keepWhole(element, counterpart)
      if (element.localName === 'turbo-frame') this.plan.heldBack.push(element)
    } else {
      this.plan.pairs.set(element, counterpart)
    }
  }

  /** A draft must still be sent with the hidden values that it was begun with, such as a version or a row's key. */
  #keepDraftInForm (element: Element, counterpart: Element | undefined, form: Element, formCounterpart: Element): void {
    // The names in a collection go by position, so its rows stay together.
    const collection = element.closest('[data-collection]')
    const unit = collection && form.contains(collection) ? collection : element
    const unitCounterpart = unit === element ? counterpart : this.#match(unit).counterpart

    this.plan.pairs.set(form, formCounterpart)
    if (!this.#changedForms.has(form)) this.#changedForms.set(form, hasOtherHiddenValues(form, formCounterpart))
    const isUnchanged = !this.#changedForms.get(form)

    if (isUnchanged && unitCounterpart) {
      if (!isSaved(unit, unitCounterpart)) this.#keepWhole(unit, unitCounterpart)
    } else if (isUnchanged && this.#isInMissingRow(unit, form, formCounterpart)) {
      this.#keepAlone(unit, 'draft', unit)
    } else {
      this.#keepWhole(form, formCounterpart)
      this.plan.heldBack.push(form)
    }
  }

  /** As in a list with a checkbox in each row. A name that another row has taken over cannot stay beside it. */
  #isInMissingRow (control: Element, form: Element, formCounterpart: Element): boolean {
    const row = this.#missingRecord(control)
    const name = control.getAttribute('name')
    const isNameTaken = within(formCounterpart, controls).some((other) => other.getAttribute('name') === name)
    return row !== undefined && row !== form && form.contains(row) && (isCheckable(control) || !isNameTaken)
  }

  /** The new render has no place for this work. */
  #keepAlone (element: Element, kind: WorkKind, holder = this.#formOf(element) ?? element): void {
    if (kind === 'view') return
    const stray = this.#missingRecord(holder) ?? holder
    // A versioned element is a record, and its absence says that the record has gone.
    const record = element.closest('[data-live-version]')
    const isRemoved = record !== null && this.#current.contains(record) && !findById(this.#incoming, idOf(record))
    const isWorthKeeping = kind === 'draft' || element.matches('dialog') ||
      (kind === 'opened' && stray === holder && !this.#match(holder).counterpart)

    if (isWorthKeeping && !isRemoved) {
      this.plan.strays.add(stray)
      this.plan.heldBack.push(stray)
    } else {
      this.plan.dropped.add(element)
    }
  }

  /** The record that an element belongs to, if the new render lacks it too. */
  #missingRecord (element: Element): Element | undefined {
    const { row } = this.#match(element)
    let record: Element | undefined
    for (let each = element.parentElement; each && this.#current.contains(each); each = each.parentElement) {
      const id = idOf(each)
      if (id ? findById(this.#incoming, id) : each === this.#current) break
      const isRow = each === row || each.matches(rowLike)
      if (id || isRow) record = each
      if (isRow) break
    }
    return record
  }

  #keepWhole (element: Element, counterpart: Element): void {
    this.plan.pairs.set(element, counterpart)
    this.plan.kept.add(element)
  }

  #isSafe (element: Element): boolean {
    return isWithin(element, this.plan.kept) || isWithin(element, this.plan.strays)
  }

  #formOf (element: Element): Element | undefined {
    const form = element.parentElement?.closest('form')
    return form && this.#current.contains(form) ? form : undefined
  }

  /** What is in a form is looked for in that form's counterpart alone. */
  #match (element: Element): Match {
    let found = this.#matches.get(element)
    if (found === undefined) {
      const form = this.#formOf(element)
      const scope = form ? this.#match(form).counterpart : this.#incoming
      const root = form ?? this.#current
      if (scope && !this.#finders.has(root)) this.#finders.set(root, new CounterpartFinder(root, scope))
      found = this.#finders.get(root)?.match(element) ?? { counterpart: undefined, row: undefined }
      this.#matches.set(element, found)
    }
    return found
  }
}

/** A hidden input that the server has not changed, or an open dialog that the server renders empty. */
function isFilledByScript (element: Element, counterpart: Element): boolean {
  if (element.matches('[type=hidden]')) return original(element, 'value') === counterpart.getAttribute('value')
  // One whose frame has a URL of its own is left open to be refreshed from there.
  if (element.matches(`${dialogSelector}[open]`)) return !element.querySelector(`:scope>[src]:not([${unlikeItsSrc}])`)
  const isEmpty = counterpart.textContent!.trim() === '' && !counterpart.querySelector(`turbo-frame,${controls}`)
  return element.matches('dialog[open]') && isEmpty
}

function hasOtherHiddenValues (form: Element, counterpart: Element): boolean {
  const [ours, theirs] = [hiddenValuesByName(form), hiddenValuesByName(counterpart)]
  return [...ours].some(([name, values]) => theirs.has(name) && theirs.get(name) !== values && !tokenName.test(name))
}

function hiddenValuesByName (form: Element): Map<string, string> {
  const values = new Map<string, string>()
  for (const input of within<HTMLInputElement>(form, 'input[type=hidden]')) {
    values.set(input.name, `${values.get(input.name) ?? ''},${original(input, 'value') ?? ''}`)
  }
  return values
}

// Brings the fields that depend on others up to date, round what the visitor has entered in them.
import { assign } from '../dom.js'
import { turbo } from '../turbo.js'
import { type Control, controls, isCheckable } from '../work/drafts.js'
import { isTyped, isUnder } from './fields.js'

export const regionTag = 'turbo-live-field'

/** A region that still shows what followed from the values before. */
export const staleRegion = `${regionTag}[aria-busy]`

export const regionName = (region: Element): string => region.getAttribute('field')!

const keyOf = (region: Element): string => `${region.getAttribute('piece')} ${regionName(region)}`

/** The regions that follow from these fields, directly or through each other. */
export function regionsAffectedBy (form: HTMLFormElement, changed: Iterable<string>): Element[] {
  const all = [...form.querySelectorAll(regionTag)]
  const affected = new Set<Element>()
  const names = new Set(changed)
  for (const name of names) {
    const isNamed = (dependency: string): boolean => isUnder(name, dependency) || isUnder(dependency, name)
    for (const region of all.filter((each) => each.getAttribute('depends-on')!.split(' ').some(isNamed))) {
      affected.add(region)
      names.add(regionName(region))
    }
  }
  return all.filter((region) => affected.has(region))
}

/** `regions` are in the order of the page. */
export function updateRegions (regions: Element[], answer: HTMLFormElement): void {
  const incoming = new Map([...answer.querySelectorAll(regionTag)].map((region) => [keyOf(region), region]))
  const outermost = regions.filter((region) => !regions.some((other) => other !== region && other.contains(region)))
  for (const region of outermost) {
    const counterpart = incoming.get(keyOf(region))
    if (counterpart) update(region, counterpart)
  }
}

function update (region: Element, counterpart: Element): void {
  const all = [...region.querySelectorAll<Control>(controls)].filter(({ type }) => type !== 'hidden')
  if (all.length === 0) assign(region, 'fresh', counterpart.getAttribute('fresh'))
  // A field that still shows its default takes the new one.
  const own = all.filter((control) => !control.closest('[fresh]'))
  const entered = enteredIn(own)
  const untyped = all.find((control) => control === document.activeElement && !own.includes(control))
  const keepSelection = untyped && selectionKeeper(untyped as HTMLInputElement)
  const typing = own.find((control) => control === document.activeElement && isTyped(control))

  // Setting a control's value, even to what it has, would move its caret or lose a date that is half typed.
  for (const control of counterpart.querySelectorAll<Control>(controls)) {
    const [text] = entered.get(control.name) ?? []
    if (text !== undefined && isTyped(control)) (control as HTMLInputElement).defaultValue = text
  }
  const beforeNodeMorphed = (node: Element, incoming: Element | undefined): boolean =>
    node !== typing || incoming === undefined
  turbo().morphChildren(region, document.importNode(counterpart, true), { callbacks: { beforeNodeMorphed } })
  for (const control of region.querySelectorAll<Control>(controls)) choose(control, entered.get(control.name))
  keepSelection?.()
}

/** Someone who has tabbed into a field expects to type over all of it, and not into the middle of its new default. */
function selectionKeeper (control: HTMLInputElement): () => void {
  const { value, selectionStart, selectionEnd } = control
  const isAllSelected = selectionStart === 0 && selectionEnd === value.length
  return () => {
    if (isAllSelected && control.value !== value) control.select()
  }
}

/** What each name would send. */
function enteredIn (own: Control[]): Map<string, string[]> {
  const entered = new Map<string, string[]>()
  for (const control of own) {
    const values = control instanceof HTMLSelectElement
      ? [...control.selectedOptions].map(({ value }) => value)
      : isCheckable(control) && !control.checked ? [] : [control.value]
    entered.set(control.name, [...entered.get(control.name) ?? [], ...values])
  }
  return entered
}

/** What is no longer offered is no longer chosen. */
function choose (control: Control, values: string[] | undefined): void {
  if (values === undefined) return
  if (control instanceof HTMLSelectElement) {
    for (const option of control.options) option.selected = values.includes(option.value)
  } else if (isCheckable(control)) {
    control.checked = values.includes(control.value)
  }
}

// Validation groups. A rule that names none always applies, and so does every rule when nothing has chosen.
import type { Options, Spec } from '../fields/field.js'
import { allNodes, type FieldNode } from '../state/node.js'

/** The groups that apply. `'all'` is not a choice of the app's, but the lack of one. */
export type Chosen = ReadonlySet<string> | 'all'

type Names = readonly string[] | undefined
type Validator = Extract<Options['validate'], (...given: never) => unknown>

const always = 'default'

const isChosen = (group: string, chosen: Chosen): boolean => chosen === 'all' || group === always || chosen.has(group)

/** A button adds to the groups of the call, so that pressing it takes away no rule that the call asked for. */
function ofButton ({ spec }: FieldNode, called: Names): Chosen {
  const own = spec.groups
  return called || own ? new Set([...called ?? [], ...own ?? []]) : 'all'
}

const buttonsOf = (root: FieldNode): FieldNode[] =>
  allNodes(root).filter(({ spec, disabled }) => spec.kind === 'button' && !disabled)

/** A submission that names no button meets the rules of every button, or leaving the name out would be a choice too. */
export function chosenGroups (root: FieldNode, clicked: FieldNode | undefined, called: Names): Chosen {
  if (clicked) return ofButton(clicked, called)
  return called ? new Set([...called, ...buttonsOf(root).flatMap(({ spec }) => spec.groups ?? [])]) : 'all'
}

/** What a page can choose: one for each of its buttons. */
export function offeredGroups (root: FieldNode, called: Names): Chosen[] {
  return [...buttonsOf(root).map((button) => ofButton(button, called)), chosenGroups(root, undefined, called)]
}

/** Whether the rules of a field apply. Those inside a field that has groups go with it. */
export function rulesApply (node: FieldNode | undefined, chosen: Chosen): boolean {
  if (node === undefined || chosen === 'all') return true
  const { groups } = node.spec
  return (groups?.some((group) => isChosen(group, chosen)) ?? true) && rulesApply(node.parent, chosen)
}

function validationsOf (spec: Spec): NonNullable<Options['validate']>[] {
  if (spec.kind === 'button') return []
  return [spec.kind === 'group' ? spec.innerValidate : undefined, spec.options.validate].filter((found) => found !== undefined)
}

/** The `validate` functions of a field that are to run, in their order. */
export function validatorsOf (spec: Spec, chosen: Chosen): Validator[] {
  return validationsOf(spec)
    .flatMap((validation) => Object.entries(typeof validation === 'function' ? { [always]: validation } : validation))
    .filter(([group, validate]) => validate !== undefined && isChosen(group, chosen))
    .map(([, validate]) => validate)
}

function specsIn (spec: Spec): Spec[] {
  if (spec.kind === 'group') return [spec, ...[...spec.fields.values()].flatMap(specsIn)]
  if (spec.kind === 'collection') return [spec, ...specsIn(spec.row)]
  return spec.kind === 'repeated' ? [spec, spec.input] : [spec]
}

function groupsNamedBy (spec: Spec): readonly string[] {
  const ofFunctions = validationsOf(spec).flatMap((validation) => typeof validation === 'function' ? [] : Object.keys(validation))
  return spec.kind === 'button' ? [] : [...spec.groups ?? [], ...ofFunctions]
}

/** A misspelt group would switch off the rules of the one that was meant. */
export function assertKnownGroups (root: Spec, called: Names): void {
  const specs = specsIn(root)
  const known = new Set([always, ...specs.flatMap(groupsNamedBy)])
  const pressed = specs.flatMap(({ kind, groups = [] }) => kind === 'button' ? groups : [])
  const unknown = [...called ?? [], ...pressed].find((group) => !known.has(group))
  if (unknown !== undefined) {
    throw new TypeError(`No rule of this form is in the validation group ${JSON.stringify(unknown)}; its groups are ${[...known].join(', ')}`)
  }
}

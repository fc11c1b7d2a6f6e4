// What `dependsOn` names: a field of the same group or row, or else of the nearest group round it that has one.
import type { Spec } from '../fields/field.js'
import { allNodes, childAt, type FieldNode } from '../state/node.js'
import { dependsOnOf, holdsComputed, isLookup } from './options.js'

/** A field of a definition, with its place in it. */
interface Declared {
  spec: Spec
  path: string
  parent: Declared | undefined
  children: Map<string, Declared>
}

function declared (spec: Spec, parent: Declared | undefined, path: string): Declared {
  const field = { spec, path, parent, children: new Map<string, Declared>() }
  if (spec.kind === 'collection') field.children.set('', declared(spec.row, field, `${path}[]`))
  if (spec.kind !== 'group') return field
  for (const [name, inner] of spec.fields) field.children.set(name, declared(inner, field, path ? `${path}.${name}` : name))
  return field
}

const within = (field: Declared): Declared[] => [field, ...[...field.children.values()].flatMap(within)]

function declaredDependency (field: Declared, name: string): Declared {
  const [first, ...rest] = name.split('.')
  let group = field.parent
  while (group && !group.children.has(first!)) group = group.parent
  const found = rest.reduce((outer, step) => outer?.children.get(step), group?.children.get(first!))
  if (found && found.spec.kind !== 'button' && found.spec.type !== 'file') return found
  const why = found ? 'which has no value that a page sends as it changes' : 'but no group round it has such a field'
  throw new TypeError(`The field "${field.path}" depends on "${name}", ${why}`)
}

/** Refuses a dependency on no field, and fields that wait for each other. */
export function assertDependencies (root: Spec): void {
  const cleared = new Set<Declared>()

  function visit (field: Declared, trail: Declared[]): void {
    if (cleared.has(field)) return
    if (trail.includes(field)) {
      const circle = [...trail.slice(trail.indexOf(field)), field].map(({ path }) => `"${path}"`)
      throw new TypeError(`These fields wait for each other in a circle: ${circle.join(', ')}; take one out of dependsOn`)
    }
    // A field waits for the group that holds it, and for all that is inside a field that it depends on.
    const awaited = dependsOnOf(field.spec).flatMap((name) => within(declaredDependency(field, name)))
    for (const other of field.parent ? [field.parent, ...awaited] : awaited) visit(other, [...trail, field])
    cleared.add(field)
  }

  for (const field of within(declared(root, undefined, ''))) visit(field, [])
}

/** For each name that a field of `parent` depends on, the fields on the way to it. The last is the one named. */
export function dependenciesOf (spec: Spec, parent: FieldNode | undefined): FieldNode[][] {
  return dependsOnOf(spec).map((name) => {
    const [first, ...rest] = name.split('.')
    let group = parent!
    while (group.spec.kind !== 'group' || !group.spec.fields.has(first!)) group = group.parent!
    const way = [childAt(group, first!)!]
    for (const step of rest) way.push(childAt(way.at(-1)!, step)!)
    return way
  })
}

/** Refuses to set a field if that would call for functions to be run again, which `form.set()` cannot wait for. */
export function assertSettable (root: FieldNode, node: FieldNode): void {
  const changed = new Set(allNodes(node))
  const named = allNodes(root).flatMap(({ spec, parent }) => dependenciesOf(spec, parent))
  const isNeeded = named.some((way) => [...way, ...allNodes(way.at(-1)!)].some((field) => changed.has(field)))
  if (!isNeeded && !holdsComputed(node.spec) && !isLookup(node.spec)) return
  throw new TypeError(`form.set() cannot change "${node.path}", since fields are worked out from it; give the value in the initial option`)
}

import { type Limits, overLimit } from '../limits.js'

export type Tree = Record<string, unknown>

/** Stands where one name held a value and another went on below it, as with `a=1&a[b]=2`. No field can read it. */
const clash = Object.freeze([[]])

export const isTree = (value: unknown): value is Tree =>
  typeof value === 'object' && value !== null && !Array.isArray(value) && !(value instanceof Blob)

/** Reads a key that the submission itself has, never one of a prototype. */
export const own = (tree: unknown, key: string): unknown =>
  isTree(tree) && Object.hasOwn(tree, key) ? tree[key] : undefined

/** Splits `task[tags][0]`. A name that is not of that form is one step, which no field has. */
function steps (name: string, limits: Limits): string[] {
  const open = name.indexOf('[')
  if (open < 1 || !name.endsWith(']')) return [name]
  const inner = name.slice(open + 1, -1).split('][', limits.depth + 1)
  if (inner.length > limits.depth) throw overLimit('depth', limits)
  return [name.slice(0, open), ...inner]
}

/** Nests the values of bracketed names. No object in the result has a prototype, so no name can reach one. */
export function toTree (entries: Iterable<readonly [string, unknown]>, limits: Limits): Tree {
  const root = Object.create(null) as Tree
  const branches = new Set<unknown>()
  let count = 0

  function put (name: string, value: unknown): void {
    if (++count > limits.fields) throw overLimit('fields', limits)
    const path = steps(name, limits)
    const listed = path.length > 1 && path.at(-1) === ''
    if (listed) path.pop()
    const last = path.pop()!

    let tree = root
    for (const step of path) {
      if (tree[step] === undefined) branches.add(tree[step] = Object.create(null))
      if (!branches.has(tree[step])) {
        tree[step] = clash
        return
      }
      tree = tree[step] as Tree
    }
    const before = tree[last]
    if (before === undefined) tree[last] = listed ? [value] : value
    else if (before === clash || branches.has(before)) tree[last] = clash
    else if (Array.isArray(before)) before.push(value)
    else tree[last] = [before, value]
  }

  for (const [name, value] of entries) {
    if (!Array.isArray(value)) put(name, value)
    else for (const item of value) put(name, Array.isArray(item) ? clash : item)
  }
  return root
}

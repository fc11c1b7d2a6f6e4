import { type Limits, overLimit } from '../limits.js'
import { bareObject } from '../values/records.js'
import { longestKeptName, rememberNames } from '../values/remember.js'

export type Tree = Record<string, unknown>

/** Stands where one name held a value and another went on below it, as with `a=1&a[b]=2`. No field can read it. */
const clash = Object.freeze([[]])

export const isTree = (value: unknown): value is Tree =>
  typeof value === 'object' && value !== null && !Array.isArray(value) && !(value instanceof Blob)

export const isNothing = (submitted: unknown): boolean => submitted == null || submitted === ''

/** Reads a key that the submission itself has, never one of a prototype. */
export const own = (tree: unknown, key: string): unknown =>
  isTree(tree) && Object.hasOwn(tree, key) ? tree[key] : undefined

// An object lists whole numbers first and sorted, whatever the order in which they came.
const kOrder = Symbol('order')
type Branch = Tree & { [kOrder]?: string[] }

/** The keys of a tree, in the order of the page that sent them. */
export const keysInOrder = (tree: Branch): readonly string[] => tree[kOrder] ?? Object.keys(tree)

/** Splits `task[tags][0]`. A name that is not of that form is one step, which no field has. */
function split (name: string, most?: number): readonly string[] {
  const open = name.indexOf('[')
  if (open < 1 || !name.endsWith(']')) return [name]
  return [name.slice(0, open), ...name.slice(open + 1, -1).split('][', most)]
}

const splitShort = rememberNames(split)

function steps (name: string, limits: Limits): readonly string[] {
  const path = name.length <= longestKeptName ? splitShort(name) : split(name, limits.depth + 1)
  if (path.length - 1 > limits.depth) throw overLimit('depth', limits)
  return path
}

function newBranch (): Branch {
  const branch = bareObject() as Branch
  branch[kOrder] = []
  return branch
}

const isBranch = (value: unknown): boolean => isTree(value) && kOrder in value

function add (branch: Branch, key: string, value: unknown): void {
  branch[key] = value
  branch[kOrder]!.push(key)
}

/** Nests the values of bracketed names. No object in the result has a prototype, so no name can reach one. */
export function toTree (entries: Iterable<readonly [string, unknown]>, limits: Limits): Tree {
  const root = newBranch()
  let count = 0

  function put (name: string, value: unknown): void {
    if (++count > limits.fields) throw overLimit('fields', limits)
    const path = steps(name, limits)
    const listed = path.length > 1 && path.at(-1) === ''
    const depth = path.length - (listed ? 2 : 1)
    const last = path[depth]!

    let tree = root
    for (let index = 0; index < depth; index++) {
      const step = path[index]!
      if (tree[step] === undefined) add(tree, step, newBranch())
      if (!isBranch(tree[step])) {
        tree[step] = clash
        return
      }
      tree = tree[step] as Tree
    }
    const before = tree[last]
    if (before === undefined) add(tree, last, listed ? [value] : value)
    else if (before === clash || isBranch(before)) tree[last] = clash
    else if (Array.isArray(before)) before.push(value)
    else tree[last] = [before, value]
  }

  for (const [name, value] of entries) {
    if (!Array.isArray(value)) put(name, value)
    else for (const item of value) put(name, Array.isArray(item) ? clash : item)
  }
  return root
}

import { isDeepStrictEqual } from 'node:util'
import { type Shape, unknownShape } from './shape.js'

/** Whether a branch only names a kind of nothing: `null`, `undefined` or `''`. */
function isNothing (branch: Shape): boolean {
  if (branch.takesEmpty && branch.maxLength === 0) return true
  const isBare = branch.accepts.size === 0 && branch.literals.length === 0 && !branch.properties
  return isBare && (branch.nullable || branch.optional || branch.takesEmpty)
}

function discriminatorOf (branches: readonly Shape[]): string | undefined {
  return [...branches[0]!.properties!.keys()].find((name) => {
    const choices = branches.map(({ properties }) => properties!.get(name)?.choices)
    const values = choices.flatMap((offered) => offered?.map(({ value }) => value) ?? [])
    return choices.every(Boolean) && new Set(values).size === values.length
  })
}

/** One object with the properties of all. Those that some branch lacks are optional. */
function uniteObjects (branches: readonly Shape[]): Shape {
  const discriminator = discriminatorOf(branches)
  const all = branches.flatMap(({ properties }) => [...properties!.keys()])
  const names = new Set(discriminator === undefined ? all : [discriminator, ...all])
  const properties = new Map([...names].map((name) => {
    const found = branches.flatMap(({ properties }) => properties!.get(name) ?? [])
    const united = unite(found)
    return [name, { ...united, optional: united.optional || found.length < branches.length }]
  }))
  return { ...unknownShape, type: 'object', properties, discriminator, variants: branches }
}

function uniteChoices (branches: readonly Shape[]): Shape {
  // The title of a branch that has one value is that value's label.
  const all = branches.flatMap(({ choices, title }) =>
    choices!.length === 1 ? { label: title, ...choices![0]! } : choices!)
  const choices = new Map(all.map((choice) => [choice.value, choice]))
  return { ...unknownShape, literals: [...choices.keys()], choices: [...choices.values()] }
}

const scalars = ['string', 'number', 'boolean', 'bigint', 'Date']
const isScalar = ({ accepts, choices, format }: Shape): boolean =>
  choices !== undefined || (accepts.size > 0 && format !== 'binary' && [...accepts].every((type) => scalars.includes(type)))

/** Values of several types are typed as text. No constraint holds for all of them, so none is kept. */
function uniteScalars (branches: readonly Shape[]): Shape {
  const accepts = new Set(branches.flatMap(({ accepts }) => [...accepts]))
  const literals = branches.flatMap(({ literals }) => literals)
  const common = <Value>(values: Value[]): Value | undefined => new Set(values).size === 1 ? values[0] : undefined
  const isOnlyNumbers = accepts.size === 1 && accepts.has('number') && literals.every((literal) => typeof literal === 'number')
  const fallback = accepts.has('Date') ? 'Date' : isOnlyNumbers ? 'number' : 'string'
  const type = (literals.length === 0 ? common(branches.map(({ type }) => type)) : undefined) ?? fallback
  return { ...unknownShape, type, accepts, literals, format: common(branches.map(({ format }) => format)) }
}

function uniteValues (branches: readonly Shape[]): Shape {
  if (branches.length <= 1) return branches[0] ?? unknownShape
  if (branches.every(({ choices }) => choices)) return uniteChoices(branches)
  if (branches.every(({ properties }) => properties)) return uniteObjects(branches)
  if (branches.every(({ items }) => items)) {
    return { ...unknownShape, type: 'array', items: unite(branches.map(({ items }) => items!)) }
  }
  if (branches.every(({ format }) => format === 'binary')) {
    const types = branches.map(({ contentMediaType }) => contentMediaType)
    return { ...branches[0]!, contentMediaType: types.every(Boolean) ? types.join() : undefined }
  }
  return branches.every(isScalar) ? uniteScalars(branches) : unknownShape
}

/** Gives the shape of a value that may be any of several. */
export function unite (branches: readonly Shape[]): Shape {
  // Long unions are lists of literals, which are merged by value.
  const isRepeat = (branch: Shape, index: number): boolean =>
    branches.length <= 50 && branches.slice(0, index).some((earlier) => isDeepStrictEqual(earlier, branch))
  const values = branches.filter((branch, index) => !isNothing(branch) && !isRepeat(branch, index))
  const some = (flag: 'optional' | 'nullable' | 'takesEmpty' | 'transforms' | 'preprocessed'): boolean =>
    branches.some((branch) => branch[flag] === true)
  return {
    ...uniteValues(values),
    optional: some('optional'),
    nullable: some('nullable'),
    takesEmpty: some('takesEmpty'),
    transforms: some('transforms'),
    preprocessed: some('preprocessed')
  }
}

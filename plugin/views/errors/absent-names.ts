import { type Place, textAt } from './place.js'

const name = String.raw`[A-Za-z_$][\w$]*`

const escaped = (word: string): string => word.replaceAll('$', '\\$')

/**
 * The names that a template's failing line takes from its data, and that the data lacks. Where the line is not known,
 * the whole template stands for it, but only if the error is of a kind that a missing value causes.
 */
export function absentNames (error: Error, reason: string, place: Place, it: string, data: unknown): string[] {
  // With `useWith`, data is read by bare names.
  const undeclared = error.name === 'ReferenceError' ? new RegExp(`^(${name}) is not defined`).exec(reason) : null
  if (undeclared) return [undeclared[1]!]

  const { source = '' } = place
  const code = textAt(place) ?? (error.name === 'TypeError' ? source : '')
  const isAbsent = (key: string): boolean => !(key in Object(data)) && key !== 'turbo'
  // A name before `?.`, `??`, `&&` and the like is expected to be absent at times.
  const isNeeded = (key: string): boolean =>
    new RegExp(String.raw`(?<![\w$])${escaped(key)}(?![\w$]|\s*(?:\?|&&|\|\|))`).test(code)
  return [...namesRead(source, escaped(it))].filter((key) => isNeeded(key) && isAbsent(key))
}

/** Finds `it.user` and `const { user } = it`. */
function namesRead (source: string, it: string): Set<string> {
  const properties = source.matchAll(new RegExp(String.raw`(?<![\w$.])${it}\??\.(${name})`, 'g'))
  const patterns = source.matchAll(new RegExp(String.raw`\{([^{}]*)\}\s*=\s*${it}(?![\w$.?[])`, 'g'))
  const taken = [...patterns].flatMap(([, list]) => [...list!.matchAll(new RegExp(String.raw`(?:^|,)\s*(${name})`, 'g'))])
  return new Set([...properties, ...taken].map(([, key]) => key!))
}

// The options that a definition takes, as in `defineForm({ urgent: false }, (options) => ...)`.
import { assertKnownOptions } from '../known-options.js'
import { toSchema } from './schema/attach.js'
import type { StandardSchema } from './schema/libraries/library.js'

/** Checks the options of one call, and fills in their defaults. */
export type ResolveOptions = (given: object) => object

export const isStandardSchema = (value: unknown): value is StandardSchema =>
  Object(value) === value && '~standard' in (value as object)

const defined = (options: object): object =>
  Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined))

function bySchema (schema: StandardSchema): ResolveOptions {
  const properties = toSchema(schema).shape?.properties
  return (given) => {
    // Most schemas drop a key that they do not know, and a misspelt option would do nothing.
    assertKnownOptions('This form', given, properties ? [...properties.keys()] : Object.keys(Object(given) as object))
    const result = schema['~standard'].validate(defined(given))
    if (result instanceof Promise) {
      result.catch(() => {})
      throw new TypeError("The schema of a form's options is async, or one of its checks threw; look things up before the call, and pass the results")
    }
    if (!result.issues) return result.value as object
    const faults = Array.from(result.issues, ({ message, path = [] }) => {
      const name = Array.from(path, (step) => String(typeof step === 'object' ? step.key : step)).join('.')
      return name ? `"${name}": ${message}` : message
    })
    throw new TypeError(`The options of this form do not fit their schema; ${faults.join('; ')}`)
  }
}

/** `source` is the defaults of the options, or a Standard Schema of them. */
export function optionsResolver (source: object): ResolveOptions {
  if (isStandardSchema(source)) return bySchema(source)
  // Ajv is loaded on first use, and a form is made at once.
  if (Symbol.for('TypeBox.Kind') in Object(source)) {
    throw new TypeError("A form's options cannot be checked by a JSON Schema; give their defaults, or a Standard Schema such as zod's")
  }
  return (given) => {
    assertKnownOptions('This form', given, Object.keys(source))
    return { ...source, ...defined(given) }
  }
}

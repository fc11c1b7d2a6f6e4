import { TurboError } from '../../errors.js'
import { assertName } from '../fields/compound.js'
import { Field, type GroupSpec, type InputSpec, type Options, type Role, type Spec } from '../fields/field.js'
import { field } from '../fields/index.js'
import type { Shape } from './shape.js'

const byFormat: Record<string, () => Field> = {
  email: field.email,
  'idn-email': field.email,
  uri: field.url,
  url: field.url,
  date: field.date,
  time: field.time,
  'date-time': field.datetime,
  password: field.password,
  binary: field.file
}

const passwordName = /pass(?:word|phrase)[_-]?(?:\d|again|(?:confirm|repeat)\w*)?$/i

function guessType (shape: Shape, path: string): Field<unknown, Role> {
  const { type, choices, items, format = '' } = shape
  if (type === 'boolean' || choices?.every(({ value }) => typeof value === 'boolean')) return field.checkbox()
  if (choices) return field.choice()
  if (type === 'integer') return field.integer()
  if (type === 'number') return field.number()
  if (type === 'Date') return field.date()
  if (shape.properties) return field.group({})
  if (type === 'string') {
    if (Object.hasOwn(byFormat, format)) return byFormat[format]!()
    // A guessed text input would send the password back to the page.
    return passwordName.test(path) ? field.password() : field.text()
  }
  if (items?.choices) return field.choice({ multiple: true })
  if (items?.format === 'binary') return field.file({ multiple: true })
  if (items) return field.collection(guessType(items, path) as Field)
  throw new TurboError('TURBO_FORM_SCHEMA', `The schema does not say what kind of field "${path}" is; declare it in fields, as in field.text()`)
}

// JSON Schema looks for a pattern anywhere in the value, where HTML matches the whole.
function wholePattern ({ pattern, format }: Shape): string | undefined {
  if (pattern === undefined || (format !== undefined && Object.hasOwn(byFormat, format))) return undefined
  return /^\^[^|]*[^|\\]\$$/.test(pattern) ? pattern : `[\\s\\S]*(?:${pattern})[\\s\\S]*`
}

function numberOptions (shape: Shape, whole: boolean): Options {
  const { exclusiveMinimum: above, exclusiveMaximum: below, multipleOf } = shape
  // Some libraries spell "any integer" as the range of safe ones.
  const real = (limit: number | undefined): number | undefined =>
    Math.abs(limit!) < Number.MAX_SAFE_INTEGER ? limit : undefined
  let min = real(whole && above !== undefined ? Math.floor(above) + 1 : shape.minimum ?? above)
  const max = real(whole && below !== undefined ? Math.ceil(below) - 1 : shape.maximum ?? below)
  if (whole && min !== undefined) min = Math.ceil(min)
  // HTML counts steps from the minimum, and JSON Schema from zero.
  return { min, max, step: multipleOf && Number.isInteger((min ?? 0) / multipleOf) ? multipleOf : undefined }
}

function guessConstraints (spec: Spec, shape: Shape): Options {
  const needed = !shape.optional && !shape.nullable && shape.default === undefined
  const { minItems: min, maxItems: max, items = shape } = shape
  const required = shape.type === 'array' ? needed && Boolean(min) : needed
  switch (spec.type) {
    case 'checkbox': return { required: needed && shape.choices?.length === 1 && shape.choices[0]!.value === true }
    case 'collection': return { min, max }
    case 'choice': return { required, min, max, choices: items.choices, multiple: shape.type === 'array' }
    case 'file': return { required, maxSize: items.maxLength, accept: items.contentMediaType, multiple: shape.type === 'array' }
    case 'number': case 'integer': case 'money': case 'range':
      return { required, ...numberOptions(shape, shape.type === 'integer') }
    default: return { required, minLength: shape.minLength, maxLength: shape.maxLength, pattern: wholePattern(shape) }
  }
}

/** Fills in the options, and the fields of groups, that a spec leaves open. */
function complete (spec: Spec, shape: Shape, path: string, speaks: boolean): Spec {
  if (spec.kind === 'button' || spec.options.mapped === false) return spec
  const { title: label, description: help, readOnly: disabled } = shape
  const guesses = { label, help, disabled, default: shape.default, ...guessConstraints(spec, shape) }
  const guessed = Object.entries(guesses).filter(([name, value]) => value !== undefined && spec.known.includes(name))
  const options = { ...Object.fromEntries(guessed), ...spec.options }
  // A schema runs its own patterns. A slider would fall back on its default range if it did not check the guessed one.
  const rules = speaks && spec.type !== 'range' ? spec.rules : { ...options, pattern: spec.rules.pattern }
  const done = { ...spec, options, rules }

  if (done.kind === 'collection' && shape.items) done.row = complete(done.row, shape.items, path, speaks)
  if (done.kind === 'repeated') done.input = complete(done.input, shape, path, speaks) as InputSpec
  if (done.kind === 'group' && !done.schema) done.fields = guessFields(done, shape, speaks, `${path}.`)
  return done
}

/** Gives a group's fields, with those that only the schema has. They follow its order unless all are declared. */
export function guessFields ({ fields }: GroupSpec, { properties }: Shape, speaks: boolean, prefix = ''): Map<string, Spec> {
  const names = [...properties?.keys() ?? []]
  const all = new Map<string, Spec>()
  for (const name of new Set([...names.every((name) => fields.has(name)) ? [] : names, ...fields.keys()])) {
    assertName(name, 'field')
    const shape = properties?.get(name)
    const spec = fields.get(name) ?? Field.specOf(guessType(shape!, prefix + name), name)
    all.set(name, shape ? complete(spec, shape, prefix + name, speaks) : spec)
  }
  return all
}

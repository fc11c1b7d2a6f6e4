import { TurboError } from '../../errors.js'
import { assertName } from '../fields/compound.js'
import {
  Field,
  type GroupSpec,
  inFieldForm,
  type InputSpec,
  type Options,
  type Role,
  type Spec,
  transformerOf
} from '../fields/field.js'
import { field } from '../fields/index.js'
import { isOnStep } from '../values/decimal.js'
import { idNames } from '../values/records.js'
import { hasDefault, isNeeded, type Shape } from './shape.js'

type Factory = (options: object) => Field<unknown, Role>

const byFormat: Record<string, Factory> = {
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

function guessType (shape: Shape, path: string, options: Options = {}): Field<unknown, Role> {
  const { type, choices, items, format = '' } = shape
  const make = (factory: Factory, more?: object): Field<unknown, Role> => factory({ ...more, ...options })
  if (type === 'boolean' || choices?.every(({ value }) => typeof value === 'boolean')) return make(field.checkbox)
  if (choices) return make(field.choice)
  if (type === 'integer') return make(field.integer)
  if (type === 'number') return make(field.number)
  // A number could not hold all its digits.
  if (type === 'bigint') return field.text({ ...options as object, attr: { inputmode: 'numeric', ...options.attr } })
  if (type === 'Date') return make(field.date)
  if (shape.properties) return make((options) => field.group({}, options))
  if (type === 'string') {
    if (Object.hasOwn(byFormat, format)) return make(byFormat[format]!)
    // A guessed text input would send the password back to the page.
    return make(passwordName.test(path) ? field.password : field.text)
  }
  if (items?.choices) return make(field.choice, { multiple: true })
  if (items?.format === 'binary') return make(field.file, { multiple: true })
  if (items) return make((options) => field.collection(guessType(items, path) as Field, options))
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
  return { min, max, step: multipleOf && isOnStep(min ?? 0, multipleOf) ? multipleOf : undefined }
}

const wantsText = ({ accepts, preprocessed }: Shape): boolean =>
  accepts.has('string') && !accepts.has('number') && !preprocessed

function guessConstraints (spec: Spec, shape: Shape): Options {
  const needed = isNeeded(shape)
  const { minItems: min, maxItems: max, items = shape } = shape
  const isList = shape.type === 'array' || (shape.type === undefined && spec.options.multiple === true)
  const required = isList ? needed && Boolean(min) : needed
  // The schema describes what the model holds, which says nothing of the control.
  if (transformerOf(spec)) return spec.type === 'checkbox' || spec.options.multiple ? {} : { required }
  switch (spec.type) {
    case 'checkbox': return { required: needed && shape.choices?.length === 1 && shape.choices[0]!.value === true }
    // A list that may be left out starts with no rows, and the schema counts those that are added.
    case 'collection': return { min: needed || hasDefault(shape) ? min : undefined, max }
    case 'choice': case 'lookup': return { required, min, max, choices: items.choices, multiple: isList }
    case 'country': case 'language': case 'currency': case 'timeZone':
      return { required, min, max, only: items.choices?.map(({ value }) => String(value)), multiple: isList }
    case 'file': return { required, maxSize: items.maxLength, accept: items.contentMediaType, multiple: isList }
    case 'number': case 'integer': case 'money': case 'percent': case 'range':
      return { required, exact: wantsText(shape) || undefined, ...numberOptions(shape, shape.type === 'integer') }
    default: return { required, minLength: shape.minLength, maxLength: shape.maxLength, pattern: wholePattern(shape) }
  }
}

/** Fills in the options, and the fields of groups, that a spec leaves open. */
function complete (declared: Spec, shape: Shape, path: string, speaks: boolean, isRow = false): Spec {
  if (declared.kind === 'button' || declared.options.mapped === false || shape.isAssumed) return declared
  const spec = declared.awaitsGuess ? guessSpec(shape, path, false, declared.options) : declared
  const { title: label, description: help, readOnly: disabled } = shape
  const guesses = { label, help, disabled, default: inFieldForm(spec, shape.default), ...guessConstraints(spec, shape) }
  const guessed = Object.entries(guesses).filter(([name, value]) => value !== undefined && spec.known.includes(name))
  const options = { ...Object.fromEntries(guessed), ...spec.options }
  // A schema runs its own patterns. A slider would fall back on its default range if it did not check the guessed one.
  const rules = speaks && spec.type !== 'range' ? spec.rules : { ...options, pattern: spec.rules.pattern }
  const makeStored = spec.options.default === undefined && spec.known.includes('default') ? shape.makeDefault : undefined
  const makeDefault = makeStored && ((): unknown => inFieldForm(spec, makeStored()))
  const done = { ...spec, options, rules, makeDefault }

  if (done.kind === 'collection' && shape.items) done.row = complete(done.row, shape.items, path, speaks, true)
  if (done.kind === 'repeated') done.input = complete(done.input, shape, path, speaks) as InputSpec
  if (done.kind === 'group' && !done.schema) {
    done.fields = guessFields(done, shape, speaks, { prefix: `${path}.`, isRow })
    done.shape = shape
  }
  return done
}

function guessSpec (shape: Shape, path: string, isRowId: boolean, options: Options = {}): Spec {
  // An id that a new row does without is the database's to give, and nobody's to type.
  const isHidden = isRowId && shape.optional && !shape.choices && !shape.properties
  try {
    const guessed = isHidden ? field.hidden(options as object) : guessType(shape, path, options)
    return { ...Field.specOf(guessed, path), guessed: true }
  } catch (error) {
    // The app has not named the type that the message speaks of.
    if (error instanceof TypeError) throw new TypeError(`The field "${path}" is guessed from the schema. ${error.message}`, { cause: error })
    throw error
  }
}

/** Gives a group's fields, with those that only the schema has. They follow its order unless all are declared. */
export function guessFields (
  { fields }: GroupSpec,
  { properties }: Shape,
  speaks: boolean,
  { prefix = '', isRow = false } = {}
): Map<string, Spec> {
  const names = [...properties?.keys() ?? []]
  const all = new Map<string, Spec>()
  for (const name of new Set([...names.every((name) => fields.has(name)) ? [] : names, ...fields.keys()])) {
    assertName(name, 'field')
    const shape = properties?.get(name)
    const declared = fields.get(name)
    const isGuessed = shape && !shape.isAssumed && (declared === undefined || declared.awaitsGuess)
    const isRowId = isRow && idNames.includes(name)
    const spec = isGuessed ? guessSpec(shape, prefix + name, isRowId, declared?.options) : declared!
    all.set(name, shape ? complete(spec, shape, prefix + name, speaks) : spec)
  }
  return all
}

import type { JsonSchema } from './keywords.js'

type Structure = 'type' | 'properties' | 'items' | 'anyOf' | 'oneOf' | 'allOf' | 'required' | 'enum' | 'const' | '$ref'

/** What a schema says of one value, with its references and unions resolved. */
export interface Shape extends Omit<JsonSchema, Structure> {
  /** The type that a field is guessed from. */
  type: string | undefined
  /** The types of which it takes any value, by the names that `typeof` gives, and `'Date'`. */
  accepts: ReadonlySet<string>
  /** The single values that it takes besides. */
  literals: readonly unknown[]
  /** Its literals, if it takes nothing else. */
  choices?: { value: string | number | boolean, label?: string }[]
  optional: boolean
  nullable: boolean
  /** Whether it names the empty string as a value, as in `z.url().or(z.literal(''))`. */
  takesEmpty: boolean
  properties?: Map<string, Shape>
  items?: Shape
  /** The branches of a union of objects. */
  variants?: readonly Shape[]
  /** The property whose value chooses among them, if one does. */
  discriminator?: string
  /** The defaults of the properties that it has besides `properties`, and for which the form has no field. */
  undeclaredDefaults?: ReadonlyMap<string, () => unknown>
  /** The properties that the form's `only` leaves out, and that are not among `properties`. */
  omitted?: ReadonlyMap<string, Shape>
  /** It stands for a declared field of which the schema says nothing. */
  isAssumed?: boolean
}

export const unknownShape: Shape = {
  type: undefined,
  accepts: new Set(),
  literals: [],
  optional: false,
  nullable: false,
  takesEmpty: false
}

export const hasDefault = (shape: Shape): boolean => shape.default !== undefined || shape.makeDefault !== undefined

/** Whether a schema refuses every kind of nothing. */
export function isNeeded (shape: Shape): boolean {
  return !shape.optional && !shape.nullable && !shape.takesEmpty && !hasDefault(shape)
}

import type { InputSpec } from '../fields/field.js'
import type { Shape } from '../schema/shape.js'
import type { Settings } from '../settings.js'
import { contextOf, type FieldNode } from '../state/node.js'
import { decimalOf, toText } from '../values/decimal.js'
import { asType } from '../values/text.js'
import { mondayOf } from '../values/time/periods.js'
import { isValidDate, timestamp } from '../values/time/stored.js'

function toDate (text: string, node: FieldNode, settings: Settings): unknown {
  const { initial, spec } = node
  const firstDay = new Date(spec.type === 'week' && text.includes('-W') ? mondayOf(text) : text)
  if (!isValidDate(initial)) return firstDay
  if (node.unchanged) return initial
  // A day that is changed keeps its time of day.
  const stored = (spec as InputSpec).control?.store?.(text as never, initial, contextOf(node, settings))
  return isValidDate(stored) ? stored : firstDay
}

function fromText (text: string, { accepts, literals }: Shape): unknown {
  const literal = literals.find((literal) => String(literal) === text)
  if (literal !== undefined) return literal
  if (accepts.has('number') && decimalOf(text)) return Number(text)
  return [...accepts].map((type) => asType(text, type)).find((value) => value !== text) ?? text
}

/** Gives a value the type that its schema asks for. A hidden input, for one, has only text to give. */
export function converted (value: unknown, shape: Shape | undefined, node: FieldNode, settings: Settings): unknown {
  if (Array.isArray(value)) return value.map((item) => converted(item, shape?.items, node, settings))
  const type = isValidDate(value) ? 'Date' : typeof value
  if (!shape || shape.accepts.has(type) || shape.literals.includes(value)) return value
  const { accepts } = shape
  if (typeof value === 'string' && accepts.has('Date')) return toDate(value, node, settings)
  if (isValidDate(value) && accepts.has('string')) {
    return node.spec.type === 'date' ? value.toISOString().slice(0, 10) : timestamp(value, shape.precision)
  }
  // The app's own function expects what the field gives.
  if (shape.preprocessed) return value
  if (typeof value === 'string') return fromText(value, shape)
  if (typeof value === 'boolean') return accepts.has('number') || shape.literals.includes(Number(value)) ? Number(value) : value
  const exact = (type === 'number' || type === 'bigint') && decimalOf(value)
  if (!exact) return value
  const text = toText(exact)
  const retyped = fromText(text, shape)
  return retyped !== text || accepts.has('string') || shape.literals.includes(text) ? retyped : value
}

// Eta prints any object as `[object Object]`, and a list of streams with commas between them.
import type { Eta } from 'eta'
import { Html, type HtmlValue, toMarkup } from '../../html/html.js'
import { describe, textOf } from '../../html/text.js'
import { isExpression, type Piece } from '../errors/tags.js'

const holdsMarkup = (value: unknown): boolean =>
  value instanceof Html || (Array.isArray(value) && value.some(holdsMarkup))

/** Eta joins a raw value to its output with `+`, which prefers such a value to the object's text. */
function hasPrimitive (value: object): boolean {
  return Symbol.toPrimitive in value || (typeof value.valueOf === 'function' && typeof value.valueOf() !== 'object')
}

function printable (isRaw: boolean, value: unknown): unknown {
  if (typeof value !== 'object' || value === null) return value
  if (holdsMarkup(value)) return toMarkup(value as HtmlValue)
  if (isRaw && hasPrimitive(value)) return value
  const text = textOf(value)
  if (text !== undefined) return text
  throw new TypeError(`A template cannot print ${describe(value)}; print text, such as one of its properties or json(value)`)
}

// Eta's own `autoFilter` would make a syntax error of `<%~ include('row'); %>`.
function filtered (piece: Piece): Piece {
  if (typeof piece === 'string' || (piece.t !== 'i' && piece.t !== 'r')) return piece
  const code = piece.val.replace(/;\s*$/, '')
  return isExpression(code) ? { ...piece, val: `__eta.f(${piece.t === 'r'}, ${code})` } : piece
}

const plugin = { processAST: (pieces: Piece[]): Piece[] => pieces.map(filtered) }

/** Makes an instance of the plugin's own refuse to print an object that has no text, and join a list of markup. */
export function checkingPrintedValues (eta: Eta): Eta {
  eta.configure({ filterFunction: printable, plugins: [plugin] } as Parameters<Eta['configure']>[0])
  return eta
}

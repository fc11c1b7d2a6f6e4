import { escapeHtml } from './escape.js'
import { describe, isPlainObject, textOf } from './text.js'

type AttributeValue = string | number | bigint | boolean | null | undefined
type AttributeGroup = readonly unknown[] | Readonly<Record<string, unknown>> | ReadonlyMap<string, unknown>

/** Attribute values by name. `true` gives a bare attribute; `false`, `null` and `undefined` leave it out. */
export type Attributes = Readonly<Record<string, AttributeValue>>

/**
 * Attributes as an app writes them, where `data`, `aria` and `class` also take maps and lists.
 *
 * @example
 * { class: ['card', { done: task.done }], data: { turboAction: 'advance' }, aria: { busy: false } }
 */
export type GivenAttributes = Readonly<Record<string, AttributeValue | AttributeGroup>>

// Wide enough for the names that Alpine, Vue and htmx use (`@click.prevent`, `:class`, `hx-on::load`).
const attributeName = /^[A-Za-z_:@][\w:@.-]*$/

/** An app uses the same few names again and again. Only so many are kept, and only short ones. */
const checkedNames = new Set<string>()

function checkName (name: string): void {
  if (!attributeName.test(name)) {
    throw new TypeError(`${JSON.stringify(name)} is not an attribute name; use letters, digits and - _ : . only`)
  }
  if (checkedNames.size < 500 && name.length < 100) checkedNames.add(name)
}

/** Gives ` name="value"` for each attribute. */
export function renderAttributes (given: GivenAttributes): string {
  const attributes = flatAttributes(given)
  let markup = ''
  for (const name of Object.keys(attributes)) {
    if (!checkedNames.has(name)) checkName(name)
    const value = attributes[name]
    if (value == null || value === false) continue
    markup += value === true ? ` ${name}` : ` ${name}="${escapeHtml(attributeText(name, value))}"`
  }
  return markup
}

/** Spells out the maps and lists of `data`, `aria` and `class`, so that attributes can be merged name by name. */
export function flatAttributes (given: GivenAttributes | undefined): Attributes {
  if (given == null) return {}
  if (!isGroup(given.class) && !isGroup(given.data) && !isGroup(given.aria)) return given as Attributes
  return Object.fromEntries(Object.entries(given).flatMap(([name, value]) => spelledOut(name, value))) as Attributes
}

const isGroup = (value: unknown): value is AttributeGroup =>
  Array.isArray(value) || value instanceof Map || isPlainObject(value)

function spelledOut (name: string, value: unknown): Array<[string, unknown]> {
  if (!isGroup(value)) return [[name, value]]
  if (name === 'class') return [[name, tokenList(name, value)]]
  if (name === 'data') return entriesOf(name, value).map(([key, item]) => [`data-${dashed(key)}`, dataValue(key, item)])
  if (name === 'aria') return entriesOf(name, value).map(([key, item]) => [`aria-${key.toLowerCase()}`, ariaValue(key, item)])
  return [[name, value]]
}

/** A list of maps gives the entries of each, and skips what a condition has left behind. */
function entriesOf (name: string, group: unknown): Array<[string, unknown]> {
  if (Array.isArray(group)) return group.flatMap((item) => item ? entriesOf(name, item) : [])
  if (group instanceof Map) return [...group].map(([key, value]) => [attributeText(name, key), value])
  if (isPlainObject(group)) return Object.entries(group)
  throw new TypeError(`${name} takes a map of names and values, or a list of such maps; its list holds ${describe(group)}`)
}

const dashed = (key: string): string => key.replace(/(?<=[a-z\d])(?=[A-Z])|_/g, '-').toLowerCase()

// Booleans are spelt out in both, because `data-turbo="false"` and `aria-expanded="false"` differ from no attribute.
function dataValue (key: string, value: unknown): string | undefined {
  if (value == null) return undefined
  if (value instanceof Date) return value.toJSON()
  const isJson = Array.isArray(value) || isPlainObject(value)
  return isJson ? JSON.stringify(value) : attributeText(`data.${key}`, value)
}

function ariaValue (key: string, value: unknown): string | undefined {
  if (value == null) return undefined
  return Array.isArray(value) ? tokenList(`aria.${key}`, value) : attributeText(`aria.${key}`, value)
}

function tokenList (name: string, value: unknown): string | undefined {
  return tokensOf(name, value).join(' ') || undefined
}

function tokensOf (name: string, value: unknown): string[] {
  if (!value || value === true) return []
  if (Array.isArray(value)) return value.flatMap((item) => tokensOf(name, item))
  if (!isGroup(value)) return [attributeText(name, value)]
  return entriesOf(name, value).filter(([, isOn]) => isOn).map(([token]) => token)
}

function attributeText (name: string, value: unknown): string {
  const text = textOf(value)
  if (text !== undefined) return text
  throw new TypeError(`The attribute "${name}" cannot hold ${describe(value)}; give it text or a number. Only data, aria and class take maps`)
}

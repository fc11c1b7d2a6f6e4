import { type Attributes, renderAttributes } from '../html/attributes.js'
import { domId, type Identified } from '../html/dom-id.js'
import { Html } from '../html/html.js'
import { describe } from '../streams/stream.js'
import { elementAttributes, type OrderKey, orderText, type Version, versionText } from '../streams/versions.js'

/** What a resource says of its records' elements. */
export interface ElementOptions<Item> {
  /** The kind of record. Its partial gets it under this name, and its element's id is `domId(name, record)`. */
  name?: string
  /** The id of a record's element, where it is not `domId(name, record)`. */
  id?: (record: Item) => string
  /** Gives a value that grows with each write. A page then never shows an older state over a newer one. */
  version?: (record: Item) => Version
  /** Gives the value by which the list is sorted: ascending, or descending with `insert: 'prepend'`. */
  order?: (record: Item) => OrderKey | null | undefined
  /** Default `append`. */
  insert?: 'append' | 'prepend'
}

/** The resources of one app by their names, for the `domAttributes()` template helper. */
export class ResourceElements {
  readonly #byName = new Map<string, ElementOptions<unknown>>()

  /** A second resource of one name, as for another topic, adds to what the first one said. */
  add<Item> ({ name, id, version, order, insert }: ElementOptions<Item>): void {
    if (name === undefined) return
    const options = { ...this.#byName.get(name), name } as ElementOptions<Item>
    if (id) options.id = id
    if (version) options.version = version
    if (order) Object.assign(options, { order, insert })
    this.#byName.set(name, options as ElementOptions<unknown>)
  }

  readonly domAttributes = (_reply: unknown, name: string, record: unknown): Html => {
    if (typeof name !== 'string' || typeof record !== 'object' || record === null) {
      throw new TypeError(`domAttributes() takes a resource's name and a record, as in domAttributes('task', it.task); it got ${describe(name)} and ${describe(record)}`)
    }
    const attributes = attributesOf(this.#byName.get(name) ?? { name }, record)
    return new Html(renderAttributes(attributes).trimStart())
  }
}

function attributesOf (options: ElementOptions<unknown>, record: object): Attributes {
  const id = options.id?.(record) ?? domId(options.name!, record as Identified)
  const isUnsaved = id === domId(options.name!)
  if (isUnsaved) return { id }

  const order = orderOf(options, record)
  return {
    id,
    [elementAttributes.version]: versionOf(options, record),
    [elementAttributes.order]: order,
    [elementAttributes.reversed]: order !== undefined && options.insert === 'prepend'
  }
}

export function versionOf<Item> ({ name, version }: ElementOptions<Item>, record: Item): string | undefined {
  if (version === undefined) return undefined
  const value = version(record)
  const text = versionText(value)
  if (text !== undefined) return text
  throw new TypeError(`The version of this ${name} is ${describe(value)}; resource()'s version must give a number, a bigint or a Date, so load that column with the record`)
}

function orderOf<Item> ({ name, order }: ElementOptions<Item>, record: Item): string | undefined {
  const value = order?.(record)
  if (value == null) return undefined
  const text = orderText(value)
  if (text !== undefined) return text
  throw new TypeError(`The order of this ${name} is ${describe(value)}; resource()'s order must give a number, a string or a Date`)
}

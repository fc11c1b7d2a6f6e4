import { type Attributes, renderAttributes } from '../../html/attributes.js'
import { domId, type Identified } from '../../html/dom-id.js'
import { partial, type PartialTemplate, resolveTemplate, type View } from '../../streams/partial.js'
import { stream, type Streams } from '../../streams/stream.js'
import { targetId } from '../../streams/target.js'
import { type TurboStream, withAttributes } from '../../streams/turbo-stream.js'
import { withVersion } from '../../streams/versioned-template.js'
import { finalVersion, streamAttributes, versionText } from '../../streams/versions.js'
import { versionOf } from '../dom-attributes.js'
import type { AnyResourceOptions } from './options.js'
import type { ResourceChange } from './view-options.js'

/** The streams of each change. */
type ChangeStreams<Item> = Record<'created' | 'updated' | 'removed', (record: Item) => Streams>

export function changeStreams<Item> (options: AnyResourceOptions<Item>): ChangeStreams<Item> {
  const { refresh, reload, template } = options
  if (refresh) return forAnyChange(() => stream.refresh(refresh === true ? {} : refresh))
  if (reload) return forAnyChange((record) => stream.reload(valueFor(record, reload)))
  return template ? templateStreams(options) : rowStreams(options)
}

const forAnyChange = <Item>(streamsFor: (record: Item) => Streams): ChangeStreams<Item> =>
  ({ created: streamsFor, updated: streamsFor, removed: streamsFor })

/** What a resource with `fetch` broadcasts in place of a row's markup. */
export function fetchStreams<Item> (options: AnyResourceOptions<Item>): Partial<ChangeStreams<Item>> {
  const { fetch } = options
  if (fetch === undefined) return {}
  return {
    created: (record) => stream.fetch(fetch(record)),
    updated: (record) =>
      withAttributes(stream.fetch(fetch(record)), renderAttributes({ 'live-if-present': idOf(options, record) }))
  }
}

/** Adds a record's row, or replaces it on a page that has it. plugin/browser/actions/apply.ts decides which. */
export function showStream<Item> (options: AnyResourceOptions<Item>, record: Item): Streams {
  if (!options.partial || !options.target || !options.name) {
    throw new TypeError("show() gives a record's row, so its resource needs a name, a partial and a target")
  }
  const attributes = { 'live-in-place': idOf(options, record), method: options.morph && 'morph' }
  return withAttributes(rowStreams(options).created(record) as TurboStream, renderAttributes(attributes))
}

function rowStreams<Item> (options: AnyResourceOptions<Item>): ChangeStreams<Item> {
  const { insert = 'append', morph } = options
  const template = options.partial as string | View<object>
  const contentOf = (record: Item): PartialTemplate => partial(template, dataOf(options, record))
  return {
    created (record) {
      const target = valueFor(record, options.target!)
      const version = targetId(target) === undefined ? undefined : versionOf(options, record)
      return stream[insert](target, contentOf(record), { version })
    },
    updated (record) {
      const version = versionOf(options, record)
      return stream.replace(idOf(options, record), contentOf(record), { morph, version })
    },
    removed: (record) => stream.remove(idOf(options, record), { attributes: removalAttributes(options, record) })
  }
}

function templateStreams<Item> (options: AnyResourceOptions<Item>): ChangeStreams<Item> {
  const template = resolveTemplate(options.template!) as string | View<object>
  const block = (change: ResourceChange['change'], versionFor: (record: Item) => Attributes | undefined) =>
    (record: Item): Streams => {
      const data = dataOf(options, record)
      const streams = typeof template === 'string'
        ? partial(`${template}#${change}`, data)
        : partial(template, { ...data, change })
      return options.version ? withVersion(streams, idOf(options, record), versionFor(record)!) : streams
    }
  const written = (record: Item): Attributes => ({ [streamAttributes.version]: versionOf(options, record) })
  return {
    created: block('create', written),
    updated: block('update', written),
    removed: block('remove', (record) => removalAttributes(options, record))
  }
}

function dataOf<Item> ({ name, data }: AnyResourceOptions<Item>, record: Item): object {
  return data?.(record) ?? { [name!]: record }
}

export function valueFor<Item, Value> (record: Item, value: Value | ((record: Item) => Value)): Value {
  return typeof value === 'function' ? (value as (record: Item) => Value)(record) : value
}

/** An app often has no more of a deleted record than its id, so neither its version nor its list need be known. */
function removalAttributes<Item> ({ version, target }: AnyResourceOptions<Item>, record: Item): Attributes | undefined {
  if (version === undefined) return undefined
  const known = versionText(unlessItFails(() => version(record)))
  const list = known === undefined ? undefined : unlessItFails(() => targetId(valueFor(record, target)))
  return { [streamAttributes.version]: known ?? finalVersion, [streamAttributes.list]: list ?? '' }
}

function unlessItFails<Value> (read: () => Value): Value | undefined {
  try {
    return read()
  } catch {
    return undefined
  }
}

function idOf<Item> (options: AnyResourceOptions<Item>, record: Item): string {
  if (options.id) return options.id(record)
  const name = options.name!
  const id = domId(name, record as Identified)
  if (id !== domId(name)) return id
  throw new TypeError(`This ${name} has no id; give resource() an id option if its key has another name`)
}

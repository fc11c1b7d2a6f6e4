import type { AnyTemplate } from '../../html/printing.js'
import type { Topic } from '../../hubs/topic-name.js'
import { assertKnownOptions } from '../../known-options.js'
import { isNameOrView, resolveTemplate } from '../../streams/partial.js'
import type { RefreshOptions, Target } from '../../streams/stream.js'
import type { ElementOptions } from '../dom-attributes.js'
import type { BroadcastOptions } from '../stream-broadcast.js'

/** How a kind of record is shown: as a partial in a list, by the streams of a template, or by refreshing the page. */
export interface ResourceOptions<Item> extends ElementOptions<Item>, Pick<BroadcastOptions, 'hub' | 'public'> {
  topic: Topic | ((record: Item) => Topic)
  /** The template of one record. To give a function, write `resource(...)` with no type argument. */
  partial?: string
  /** A template whose blocks `create`, `update` and `remove` hold the streams, in place of a partial and a target. */
  template?: string
  /** The element that new records go into. */
  target?: Target | ((record: Item) => Target)
  /** Updates a record by morphing. */
  morph?: boolean
  /** The partial's data, where it is more than the record. */
  data?: (record: Item) => object
  /** Refreshes the page on any change, with no partial. */
  refresh?: boolean | RefreshOptions
  /** Has each page load this frame again on any change, with no partial. */
  reload?: string | ((record: Item) => string)
  /** Has each page ask this URL for a new or changed record, as its own user. The route answers with `show()`. */
  fetch?: (record: Item) => string
}

/** The options of any resource, whether its partial or template is a name or a function. */
export interface AnyResourceOptions<Item> extends Omit<ResourceOptions<Item>, 'partial' | 'template'> {
  partial?: AnyTemplate
  template?: AnyTemplate
}

const optionNames = [
  'topic',
  'name',
  'partial',
  'template',
  'target',
  'insert',
  'morph',
  'id',
  'data',
  'version',
  'order',
  'refresh',
  'reload',
  'fetch',
  'hub',
  'public'
]

function neededOptions<Item> (options: AnyResourceOptions<Item>): Array<keyof ResourceOptions<Item>> {
  if (options.refresh || options.reload) return ['topic']
  return options.template ? ['topic', 'name'] : ['topic', 'name', 'partial', 'target']
}

function checkTemplate<Item> (options: AnyResourceOptions<Item>): void {
  const template = resolveTemplate(options.template!)
  if (!isNameOrView(template) || (typeof template === 'string' && template.includes('#'))) {
    throw new TypeError("The template option of resource() names a template with the blocks create, update and remove, such as 'books/streams', or is a function")
  }
  if (typeof template === 'function' && options.name === 'change' && !options.data) {
    throw new TypeError('A template that is a function is told the kind of change as "change", which is this resource\'s name too; pass the record under another key, with the data option')
  }
  const rival = (['partial', 'morph', 'refresh'] as const).find((name) => options[name])
  if (rival) throw new TypeError(`A resource with a template writes its own streams, so it takes no ${rival} option`)
}

function checkPerViewer<Item> (options: AnyResourceOptions<Item>): void {
  if (options.fetch !== undefined && typeof options.fetch !== 'function') {
    throw new TypeError('The fetch option of resource() is a function that gives the URL of a record\'s row, such as (task) => `/tasks/${task.id}/row`')
  }
  if (options.reload !== undefined && typeof options.reload !== 'string' && typeof options.reload !== 'function') {
    throw new TypeError("The reload option of resource() is a frame's id, or a function of the record that gives one")
  }
  const [way, rival] = (['fetch', 'reload', 'refresh', 'template'] as const).filter((name) => options[name])
  if (rival && (way === 'fetch' || way === 'reload')) throw new TypeError(`A resource takes ${way} or ${rival}, and not both`)
}

export function checkResourceOptions<Item> (options: AnyResourceOptions<Item>): void {
  assertKnownOptions('resource()', options, optionNames)
  checkPerViewer(options)
  const missing = neededOptions(options).filter((name) => !options[name])
  if (missing.length > 0) {
    throw new TypeError(`resource() needs a topic, and either refresh: true or a name, a partial and a target, or a name and a template; it lacks ${missing.join(', ')}`)
  }
  if (options.template !== undefined) checkTemplate(options)
  for (const option of ['version', 'order'] as const) {
    if (options[option] === undefined) continue
    if (typeof options[option] !== 'function') {
      throw new TypeError(`The ${option} option of resource() is a function of the record, such as (task) => task.${option === 'version' ? 'updatedAt' : 'position'}`)
    }
    if (!options.name) throw new TypeError(`A resource with ${option} needs a name, by which domAttributes() finds it`)
  }
  if (options.insert !== undefined && options.insert !== 'append' && options.insert !== 'prepend') {
    throw new TypeError(`The insert option of resource() is append or prepend, not ${String(options.insert)}`)
  }
}

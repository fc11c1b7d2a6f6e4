import type { FastifyReply } from 'fastify'
import { domId, type Identified } from '../html/dom-id.js'
import { assertKnownOptions } from '../known-options.js'
import { partial } from '../streams/partial.js'
import { type RefreshOptions, stream, type Streams, type Target } from '../streams/stream.js'
import type { BroadcastOptions, StreamBroadcast } from './broadcast.js'
import type { Topic } from './topic-name.js'

/** How a kind of record is shown: as a partial in a list, or by refreshing the page. */
export interface ResourceOptions<Item> extends Pick<BroadcastOptions, 'hub' | 'public'> {
  topic: Topic | ((record: Item) => Topic)
  /** The kind of record. Its partial gets it under this name, and its element's id is `domId(name, record)`. */
  name?: string
  /** The template of one record. */
  partial?: string
  /** The element that new records go into. */
  target?: Target | ((record: Item) => Target)
  /** Default `append`. */
  insert?: 'append' | 'prepend'
  /** Updates a record by morphing. */
  morph?: boolean
  /** The id of a record's element, where it is not `domId(name, record)`. */
  id?: (record: Item) => string
  /** The partial's data, where it is more than the record. */
  data?: (record: Item) => object
  /** Refreshes the page on any change, with no partial. */
  refresh?: boolean | RefreshOptions
}

export interface ChangeOptions extends Pick<BroadcastOptions, 'toOthers' | 'requestId'> {
  /** Holds the broadcast until this reply has succeeded, and names its tab as the sender. */
  reply?: FastifyReply
}

/** Broadcasts a change, without waiting and without throwing, and gives its streams for the reply to use too. */
export type Change<Item> = (record: Item, options?: ChangeOptions) => Streams

export interface Resource<Item> {
  created: Change<Item>
  updated: Change<Item>
  removed: Change<Item>
}

const optionNames = ['topic', 'name', 'partial', 'target', 'insert', 'morph', 'id', 'data', 'refresh', 'hub', 'public']

export function defineResource<Item> (
  options: ResourceOptions<Item>,
  send: (draft: () => StreamBroadcast, reply?: FastifyReply) => void
): Resource<Item> {
  check(options)
  const { name, insert = 'append', refresh } = options
  const of = <Value>(value: Value | ((record: Item) => Value), record: Item): Value =>
    typeof value === 'function' ? (value as (record: Item) => Value)(record) : value
  const id = options.id ?? ((record: Item) => savedId(name!, record))
  const content = (record: Item): ReturnType<typeof partial> =>
    partial(options.partial!, options.data?.(record) ?? { [name!]: record })

  // An ORM passes its own second argument to a hook, so only what is ours is read from it.
  const change = (streamsFor: (record: Item) => Streams): Change<Item> => (record, given) => {
    const { reply, toOthers, requestId } = given ?? {}
    let streams: Streams
    let failure: { error: unknown } | undefined
    try {
      streams = refresh ? stream.refresh(refresh === true ? {} : refresh) : streamsFor(record)
    } catch (error) {
      failure = { error }
    }
    send(() => {
      if (failure) throw failure.error
      const sending = { hub: options.hub, public: options.public, toOthers, requestId }
      return { topic: of(options.topic, record), streams, reply, options: sending }
    }, reply)
    return streams
  }

  return {
    created: change((record) => stream[insert](of(options.target!, record), content(record))),
    updated: change((record) => stream.replace(id(record), content(record), { morph: options.morph })),
    removed: change((record) => stream.remove(id(record)))
  }
}

function savedId (name: string, record: unknown): string {
  const id = domId(name, record as Identified)
  if (id !== domId(name)) return id
  throw new TypeError(`This ${name} has no id; give resource() an id option if its key has another name`)
}

function check<Item> (options: ResourceOptions<Item>): void {
  assertKnownOptions('resource()', options, optionNames)
  const needed = options.refresh ? ['topic'] as const : ['topic', 'name', 'partial', 'target'] as const
  const missing = needed.filter((name) => !options[name])
  if (missing.length > 0) {
    throw new TypeError(`resource() needs a topic, and either refresh: true or a name, a partial and a target; it lacks ${missing.join(', ')}`)
  }
  if (options.insert !== undefined && options.insert !== 'append' && options.insert !== 'prepend') {
    throw new TypeError(`The insert option of resource() is append or prepend, not ${String(options.insert)}`)
  }
}

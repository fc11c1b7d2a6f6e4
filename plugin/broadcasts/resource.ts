import type { FastifyReply } from 'fastify'
import { clientOf, type Transaction } from '../../mercure/embedded/transports/postgres/transaction.js'
import { templateName } from '../html/printing.js'
import { forEveryPage } from '../routing/base-path.js'
import { resolveTemplate } from '../streams/partial.js'
import type { Streams } from '../streams/stream.js'
import { elementAttributes } from '../streams/versions.js'
import { changeStreams, fetchStreams, showStream, valueFor } from './resources/change-streams.js'
import { type AnyResourceOptions, checkResourceOptions, type ResourceOptions } from './resources/options.js'
import type { DataViewOptions, RecordIn, RecordViewOptions } from './resources/view-options.js'
import type { BroadcastOptions, StreamBroadcast } from './stream-broadcast.js'

export type { ResourceOptions }

export interface ChangeOptions extends Pick<BroadcastOptions, 'toOthers' | 'requestId' | 'immediate'> {
  /** Holds the broadcast until this reply has succeeded, and names its tab as the sender. */
  reply?: FastifyReply
}

export interface Change<Item> {
  /** Broadcasts a change if the transaction commits. Await it before the commit; it rejects if it was not written. */
  (record: Item, options: ChangeOptions & { transaction: Transaction }): Promise<Streams>
  /** Broadcasts a change, without waiting and without throwing, and gives its streams for the reply to use too. */
  (record: Item, options?: ChangeOptions): Streams
}

type GivenOptions = ChangeOptions & { transaction?: unknown }

/** What `fastify.turbo.resource()` gives. Call its methods after a write, and the open pages follow. */
export interface Resource<Item> {
  /** Adds the record's row to its list. */
  created: Change<Item>
  /** Renders the record's row again, where a page has it. */
  updated: Change<Item>
  /** Takes the record's row out. */
  removed: Change<Item>
  /** Gives the stream that shows a record's row, whether or not the page has it yet. It broadcasts nothing. */
  show (record: Item): Streams
}

/** Declares a resource whose partial or template is a function, and checks the data that it will be given. */
export interface DefineViewResource {
  <Name extends string, Data extends object = object, Item extends RecordIn<Data, Name> = RecordIn<Data, Name>>(
    options: RecordViewOptions<Item, Name, Data>
  ): Resource<Item>
  <Item, Data extends object>(options: DataViewOptions<Item, Data>): Resource<Item>
}

/** What a resource needs of the app. */
export interface ResourceHost {
  send (describe: () => StreamBroadcast, options: Pick<ChangeOptions, 'reply' | 'immediate'>): Promise<void>
  warn (details: object, message: string): void
}

export function defineResource<Item> (options: AnyResourceOptions<Item>, host: ResourceHost): Resource<Item> {
  checkResourceOptions(options)
  const inspect = partialInspector(options, host)
  const transactionIn = transactionReader(host)
  const forReplies = changeStreams(options)
  const forEveryone = fetchStreams(options)

  // An ORM passes its own second argument to a hook, so only what is ours is read from it.
  const change = (kind: keyof typeof forReplies): Change<Item> => ((record: Item, given?: GivenOptions) => {
    const { reply, toOthers, requestId, immediate } = given ?? {}
    const transaction = transactionIn(given)
    let streams: Streams
    let failure: { error: unknown } | undefined
    try {
      streams = forReplies[kind](record)
    } catch (error) {
      failure = { error }
    }
    const sent = host.send(() => {
      if (failure) throw failure.error
      const sending = { hub: options.hub, public: options.public, toOthers, requestId, transaction }
      const broadcast = forEveryPage(() => forEveryone[kind]?.(record)) ?? streams
      return { topic: valueFor(record, options.topic), streams: broadcast, options: sending, inspect }
    }, { reply, immediate: immediate || transaction !== undefined })
    if (transaction === undefined) return streams

    const written = sent.then(() => streams)
    // Its failure has been reported, so it is safe not to await.
    written.catch(() => {})
    return written
  }) as Change<Item>

  return {
    created: change('created'),
    updated: change('updated'),
    removed: change('removed'),
    show: (record) => showStream(options, record)
  }
}

/** Sequelize gives each hook a `transaction` of its own kind, which must not make the broadcast fail. */
function transactionReader (host: ResourceHost): (given: GivenOptions | undefined) => Transaction | undefined {
  let hasWarned = false
  return (given) => {
    const transaction = given?.transaction
    if (clientOf(transaction)) return transaction as Transaction
    if (transaction != null && !hasWarned) {
      hasWarned = true
      host.warn({}, 'A resource was given a transaction that has no query(text, values), so its broadcast does not wait for the commit. If it should, give the pg client or an object with that method')
    }
    return undefined
  }
}

/** Outside production, warns once of a partial whose element does not say its version or its order. */
function partialInspector<Item> (options: AnyResourceOptions<Item>, host: ResourceHost): StreamBroadcast['inspect'] {
  if (process.env.NODE_ENV === 'production' || options.template || !(options.version || options.order)) return undefined
  const needed = options.version ? elementAttributes.version : elementAttributes.order
  let hasWarned = false
  return (markup) => {
    if (hasWarned || markup.includes(needed)) return
    hasWarned = true
    const { name } = options
    const partial = resolveTemplate(options.partial!)
    const example = typeof partial === 'string'
      ? `<li <%~ domAttributes('${name}', it.${name}) %>>`
      : `html\`<li \${turbo.domAttributes('${name}', ${name})}>\``
    host.warn({ code: 'TURBO_NEEDS_DOM_ATTRIBUTES' }, `The resource "${name}" has a version or an order, and its partial "${templateName(partial)}" does not print them, so pages may end up wrong; in place of the id, write ${example}`)
  }
}

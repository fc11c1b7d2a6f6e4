import type { FastifyReply } from 'fastify'
import type { Transaction } from '../../mercure/embedded/transports/postgres/transaction.js'
import { renderAttributes } from '../html/attributes.js'
import type { NamedTemplate } from '../html/printing.js'
import { withoutSecretInputs } from '../html/visitor-secret.js'
import type { Hubs } from '../hubs/hubs.js'
import type { HubChoice } from '../hubs/mercure-replies.js'
import { type Topic, topicName } from '../hubs/topic-name.js'
import { assertKnownOptions } from '../known-options.js'
import { type Eventually, whenReady } from '../lifecycle/eventually.js'
import { forEveryPage } from '../routing/base-path.js'
import { type ListedStream, listStreams, renderMarkup, type RenderPartial } from '../streams/markup.js'
import { Flashes, type Streams } from '../streams/stream.js'
import { readTemplates } from '../streams/templates.js'
import { type TurboStream, withAttributes } from '../streams/turbo-stream.js'
import { explainMissingLocals } from '../views/errors/missing-locals.js'
import { localsOf } from '../views/locals.js'
import type { Views } from '../views/views.js'
import type { CheckedBroadcast } from './broadcaster.js'
import type { UpdateContent } from './queue.js'

/** The last argument of `broadcast()`. By default a broadcast is private, and goes to the first hub. */
export interface BroadcastOptions extends HubChoice {
  /** Lets anyone who knows the topic read it, with no grant. */
  public?: boolean
  /** Skips the tab that sent the request. */
  toOthers?: boolean
  /** The `request.turbo.requestId` of the sender, for a broadcast that is not made through its reply. */
  requestId?: string
  /** Sends it now, without waiting to see whether a reply succeeds. */
  immediate?: boolean
  /** Delivers it if, and only if, this Postgres transaction commits. The hub's log must be in that database. */
  transaction?: Transaction
}

const optionNames = ['hub', 'public', 'toOthers', 'requestId', 'immediate', 'transaction']

export interface StreamBroadcast {
  topic: Topic
  streams: Streams
  options?: BroadcastOptions
  reply?: FastifyReply
  /** Sees the markup of each partial. */
  inspect?: (markup: string) => void
}

interface Sender {
  /** The id that Turbo gave the request that caused the broadcast. */
  requestId: string | undefined
  /** Whether the tab that sent that request skips every action, and not just a refresh. */
  toOthers: boolean
}

/** Checks a broadcast of streams. One with no streams gives nothing. */
export function checkStreamBroadcast (
  hubs: Hubs,
  views: Views,
  { topic, streams, options = {}, reply, inspect }: StreamBroadcast
): CheckedBroadcast | undefined {
  assertKnownOptions('broadcast()', options, optionNames)
  const hub = hubs.find(options.hub)
  const topics = [topicName(topic)]
  const list = listStreams(streams)
  if (list.length === 0) return undefined

  const sender = senderOf(options, reply)
  const renderPartial: RenderPartial = (partial) => whenReady(renderForNobody(views, partial, reply), (markup) => {
    inspect?.(markup)
    return markup
  })
  const render = (): UpdateContent => forEveryPage(() => renderForEveryone(list, sender, renderPartial))
  return { hub, topics, private: options.public !== true, kind: 'streams', transaction: options.transaction, render }
}

/** Renders with no reply, and so with nobody's locals or flashes. `cause` serves only to explain a failure. */
function renderForNobody (views: Views, { template, data }: NamedTemplate, cause?: FastifyReply): Eventually<string> {
  const fail = (error: unknown): never => { throw explainMissingLocals(error, cause && { ...localsOf(cause) }) }
  try {
    const markup = views.render(template, data)
    return typeof markup === 'string' ? markup : markup.catch(fail)
  } catch (error) {
    return fail(error)
  }
}

function senderOf (options: BroadcastOptions, reply: FastifyReply | undefined): Sender {
  // The header is the client's own text, and goes to every subscriber.
  const claimed = options.requestId ?? reply?.request.headers['x-turbo-request-id']
  const isId = typeof claimed === 'string' && /^[\w.:-]{1,128}$/.test(claimed)
  return { requestId: isId ? claimed : undefined, toOthers: options.toOthers === true }
}

function renderForEveryone (sources: ListedStream[], sender: Sender, renderPartial: RenderPartial): UpdateContent {
  const streams = readTemplates(sources, renderPartial)
  if (streams instanceof Promise) {
    return { data: streams.then((ready) => renderForEveryone(ready, sender, renderPartial).data) }
  }

  const markup = renderMarkup(streams.map((stream) => withSender(stream, sender)), renderPartial)
  const isLoneRefresh = streams.length === 1 && streams[0]!.action === 'refresh' && typeof markup === 'string'
  return {
    data: whenReady(markup, withoutSecretInputs),
    plainRefresh: isLoneRefresh ? withoutSecretInputs(renderMarkup(streams, renderPartial) as string) : undefined
  }
}

function withSender (stream: TurboStream, { requestId, toOthers }: Sender): TurboStream {
  const isRefresh = stream.action === 'refresh'
  if (requestId === undefined || stream instanceof Flashes || !(isRefresh || toOthers)) return stream
  return withAttributes(stream, renderAttributes({ [isRefresh ? 'request-id' : 'except']: requestId }))
}

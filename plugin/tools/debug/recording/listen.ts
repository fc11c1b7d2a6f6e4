import { subscribe, unsubscribe } from 'node:diagnostics_channel'
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify'
import type { PublishMessage } from '../../../../mercure/hubs/publish-channel.js'
import type { BroadcastMessage } from '../../../broadcasts/receipt.js'
import { formatterChannel, type FormatterMessage } from '../../../formatters/outcome.js'
import { grantChannel, type GrantMessage } from '../../../hubs/grant-channel.js'
import type { Hubs } from '../../../hubs/hubs.js'
import type { LeavingSteps } from '../../../lifecycle/leaving.js'
import { refusalChannel, type RefusalMessage } from '../../../subscriptions/refusal-channel.js'
import { broadcastDetail, formatterDetail, formDetails, grantDetail, replyDetails } from './details.js'
import type { Recorder } from './recorder.js'
import { describeError } from './records.js'
import { refusalDetails, refusedByHook } from './refusals.js'

interface Paths {
  /** The debug tools' own routes, whose requests are left out. */
  own: readonly string[]
  token: string
}

/** Feeds the recorder from the app's hooks and the diagnostics channels. */
export function listen (
  fastify: FastifyInstance,
  { steps, hubs }: { steps: LeavingSteps, hubs: Hubs },
  recorder: Recorder,
  paths: Paths
): void {
  // A throw would fail the app's request or, from a channel, end its process.
  function safely (record: () => void): void {
    try {
      record()
    } catch (err) {
      fastify.log.warn({ err }, 'The debug page could not record something')
    }
  }

  const isOwn = (request: FastifyRequest): boolean => paths.own.includes(request.routeOptions.url ?? '')
  // The token route has judged these, or they have failed with an error, which is then the reason.
  const explained = new WeakSet<FastifyRequest>()
  const isTurnedAway = ({ request, statusCode }: FastifyReply): boolean =>
    statusCode >= 300 && request.routeOptions.url === paths.token && !explained.has(request)
  const finish = (reply: FastifyReply): void => {
    if (!isOwn(reply.request) && !isAsset(reply)) recorder.finish(reply)
  }

  fastify.addHook('onError', (request, _reply, error, done) => {
    explained.add(request)
    safely(() => recorder.add(request, [{ kind: 'Error', text: describeError(error), isTrouble: true }]))
    done()
  })
  steps.set('debug', (reply, payload) => safely(() => {
    const { request } = reply
    if (!isOwn(request)) recorder.add(request, [...replyDetails(reply, payload), ...formDetails(request)])
    if (isTurnedAway(reply)) recorder.add(request, [refusedByHook])
    // With the client gone, onResponse never runs.
    if (reply.raw.destroyed) finish(reply)
  }))
  fastify.addHook('onResponse', (_request, reply, done) => {
    safely(() => finish(reply))
    done()
  })

  const handlers: Array<[string | symbol, (message: never) => void]> = [
    ['fastify-turbo:publish', (message: PublishMessage) => recorder.published(message)],
    ['fastify-turbo:broadcast', (message: BroadcastMessage) => {
      if (message.request) recorder.add(message.request, [broadcastDetail(message)])
    }],
    [formatterChannel, (message: FormatterMessage) => recorder.add(message.request, [formatterDetail(message)])],
    [refusalChannel, ({ request, refusals }: RefusalMessage) => {
      explained.add(request)
      recorder.add(request, refusalDetails(refusals))
    }],
    [grantChannel, (message: GrantMessage) => {
      recorder.add(message.request, [grantDetail(message, hubs.all.find(({ hub }) => hub === message.hub)?.name)])
    }]
  ]
  for (const [name, handle] of handlers) {
    const listener = (message: unknown): void => safely(() => handle(message as never))
    subscribe(name, listener)
    fastify.addHook('onClose', async () => { unsubscribe(name, listener) })
  }
}

// One page's scripts and images would push everything else off the list.
function isAsset (reply: FastifyReply): boolean {
  return reply.statusCode < 400 && /^(script|style|image|font)$/.test(String(reply.request.headers['sec-fetch-dest']))
}

import { subscribe, unsubscribe } from 'node:diagnostics_channel'
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify'
import type { PublishMessage } from '../../../mercure/publish-channel.js'
import type { BroadcastMessage } from '../../live/broadcaster.js'
import { grantChannel, type GrantMessage } from '../../live/grant-channel.js'
import type { Hubs } from '../../live/hubs.js'
import { formatterChannel, type FormatterMessage } from '../../replies/formatters/outcome.js'
import { broadcastDetail, formatterDetail, formDetails, grantDetail, replyDetails } from './details.js'
import type { Recorder } from './recorder.js'
import { describeError } from './records.js'

/** Feeds the recorder from the app's hooks and the diagnostics channels. Requests for `pagePath` are left out. */
export function listen (fastify: FastifyInstance, hubs: Hubs, recorder: Recorder, pagePath: string): void {
  // A throw would fail the app's request or, from a channel, end its process.
  function safely (record: () => void): void {
    try {
      record()
    } catch (err) {
      fastify.log.warn({ err }, 'The debug page could not record something')
    }
  }

  const isOwn = (request: FastifyRequest): boolean => request.routeOptions.url === pagePath
  const finish = (reply: FastifyReply): void => {
    if (!isOwn(reply.request) && !isAsset(reply)) recorder.finish(reply)
  }

  fastify.addHook('onError', (request, _reply, error, done) => {
    safely(() => recorder.add(request, [{ kind: 'Error', text: describeError(error), isTrouble: true }]))
    done()
  })
  fastify.addHook('onSend', (request, reply, payload, done) => {
    safely(() => {
      if (!isOwn(request)) recorder.add(request, [...replyDetails(reply, payload), ...formDetails(request)])
      // With the client gone, onResponse never runs.
      if (reply.raw.destroyed) finish(reply)
    })
    done(null, payload)
  })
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

import { PassThrough, type Readable } from 'node:stream'
import type { FastifyContextConfig, FastifyInstance, FastifyRequest, RouteHandlerMethod } from 'fastify'
import type { EmbeddedHub, Endpoint } from '../../mercure/embedded/embedded-hub.js'
import { wellKnownPath } from '../../mercure/updates/topics.js'
import { appOrigin } from '../routing/app-origin.js'
import { basePathOf } from '../routing/base-path.js'
import { bareScope } from '../routing/own-scope.js'

/** Serves the embedded hub from the app's own routes. */
export async function mountHub (
  fastify: FastifyInstance,
  hub: EmbeddedHub,
  config: FastifyContextConfig
): Promise<void> {
  const bodies = new WeakMap<FastifyRequest, Readable>()

  const handler = (endpoint: Endpoint): RouteHandlerMethod => (request, reply) => {
    const exchange = {
      request: request.raw,
      response: reply.raw,
      payload: bodies.get(request),
      origin: appOrigin(request),
      addresses: request.ips,
      basePath: basePathOf(fastify).of(request),
      log: request.log
    }
    // Hijacking keeps @fastify/compress and other onSend hooks from buffering the stream.
    reply.hijack()
    for (const [name, value] of Object.entries(reply.getHeaders())) {
      if (value !== undefined) reply.raw.setHeader(name, value)
    }
    // What the hub has left unread would block the next request on this connection.
    if (exchange.payload) reply.raw.once('close', () => exchange.payload!.resume())
    void hub.serve(endpoint, exchange)
  }

  const { scope } = await bareScope(fastify)
  // The hub reads the body itself, once it has checked the token.
  scope.addContentTypeParser('*', (request, payload, done) => {
    const isTapped = payload !== request.raw || payload.listenerCount('data') > 0
    if (isTapped) bodies.set(request, heldBack(request, payload))
    done(null)
  })

  const reading = { method: ['GET', 'HEAD', 'OPTIONS'], config }
  scope.route({ method: [...reading.method, 'POST'], url: wellKnownPath, config, handler: handler('hub') })
  scope.route({ ...reading, url: `${wellKnownPath}/subscriptions`, handler: handler('subscriptions') })
  scope.route({ ...reading, url: `${wellKnownPath}/subscriptions/*`, handler: handler('subscriptions') })
  // Its place is at the root of the origin, which a prefixed scope cannot reach.
  if (hub.metadataPath && hub.url === wellKnownPath) {
    scope.route({ ...reading, url: hub.metadataPath, handler: handler('metadata') })
  }
}

/** Keeps a body for the hub where a `preParsing` hook reads it too, which would have it flow away meanwhile. */
function heldBack (request: FastifyRequest, payload: Readable): Readable {
  const held = new PassThrough()
  // The hub may have refused the request, and then nobody listens.
  held.on('error', () => {})
  for (const source of new Set([payload, request.raw])) source.on('error', (error) => held.destroy(error))
  return payload.pipe(held)
}

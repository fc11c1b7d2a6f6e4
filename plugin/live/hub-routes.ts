import type { FastifyContextConfig, FastifyInstance, RouteHandlerMethod } from 'fastify'
import type { EmbeddedHub, Endpoint } from '../../mercure/embedded/embedded-hub.js'
import { wellKnownPath } from '../../mercure/topics.js'
import { appOrigin } from './app-origin.js'

/** Serves the embedded hub from the app's own routes. */
export async function mountHub (
  fastify: FastifyInstance,
  hub: EmbeddedHub,
  config: FastifyContextConfig
): Promise<void> {
  const handler = (endpoint: Endpoint): RouteHandlerMethod => (request, reply) => {
    const origin = appOrigin(request)
    // Hijacking keeps @fastify/compress and other onSend hooks from buffering the stream.
    reply.hijack()
    for (const [name, value] of Object.entries(reply.getHeaders())) {
      if (value !== undefined) reply.raw.setHeader(name, value)
    }
    void hub.serve(endpoint, { request: request.raw, response: reply.raw, origin, log: request.log })
  }

  await fastify.register(async (scope) => {
    // The hub reads the body itself, once it has checked the token.
    scope.removeAllContentTypeParsers()
    scope.addContentTypeParser('*', (_request, _body, done) => done(null))

    const reading = { method: ['GET', 'HEAD', 'OPTIONS'], config }
    scope.route({ method: [...reading.method, 'POST'], url: wellKnownPath, config, handler: handler('hub') })
    scope.route({ ...reading, url: `${wellKnownPath}/subscriptions`, handler: handler('subscriptions') })
    scope.route({ ...reading, url: `${wellKnownPath}/subscriptions/*`, handler: handler('subscriptions') })
    // Its place is at the root of the origin, which a prefixed scope cannot reach.
    if (hub.metadataPath && hub.url === wellKnownPath) scope.route({ ...reading, url: hub.metadataPath, handler: handler('metadata') })
  })
}

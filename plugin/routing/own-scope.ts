import type { FastifyInstance, FastifyRequest } from 'fastify'
import { type Payload, readBody } from '../lifecycle/read-body.js'
import { shareDecorators } from './internals.js'

const bodies = new WeakMap<FastifyRequest, unknown>()

/** The body of a request to one of our routes, whatever the app's hooks have made of `request.body`. */
export const ownBody = (request: FastifyRequest): unknown => bodies.get(request)

/**
 * Makes a scope that has the app's hooks and decorators, and none of its parsers or schemas. It comes in an object,
 * because a scope is a thenable, which a promise would unwrap.
 */
export async function bareScope (fastify: FastifyInstance): Promise<{ scope: FastifyInstance }> {
  let scope!: FastifyInstance
  await fastify.register(async function turboRoutes (child) { scope = child })
  shareDecorators(scope)
  scope.removeAllContentTypeParsers()
  // It runs after the app's onRoute hooks, which may have given the route a schema. @fastify/swagger reads `hide`.
  scope.addHook('onRoute', (route) => { route.schema = { hide: true } as object })
  return { scope }
}

/** Reads the JSON and the forms that our own pages send, for `ownBody()`. */
export function addOwnParsers (scope: FastifyInstance): void {
  const parseJson = scope.getDefaultJsonParser('error', 'error')
  const parsers: Record<string, (text: string, request: FastifyRequest) => unknown> = {
    'application/json': (text, request) => new Promise((resolve, reject) => {
      void parseJson(request, text, (error, body) => error ? reject(error) : resolve(body))
    }),
    'application/x-www-form-urlencoded': (text) => Object.fromEntries(new URLSearchParams(text)),
    'text/plain': (text) => text
  }

  for (const [type, parse] of Object.entries(parsers)) {
    scope.addContentTypeParser(type, async (request: FastifyRequest, payload: Payload) => {
      const body = await parse(String(await readBody(request, payload)), request)
      bodies.set(request, body)
      return body
    })
  }
}

/** The query of a request, whatever the app's `querystringParser` makes of it. */
export function ownQuery ({ url }: FastifyRequest): URLSearchParams {
  return new URLSearchParams(url.includes('?') ? url.slice(url.indexOf('?')) : '')
}

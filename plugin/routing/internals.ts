// What Fastify keeps private about a scope. Each function does no harm where it finds nothing, and the tests in
// test/guest/ fail if either stops working.
import type { FastifyInstance } from 'fastify'
import { symbolOf } from '../private-symbol.js'

interface Parsers {
  customParsers?: Map<string, unknown>
  parserRegExpList?: RegExp[]
}

/**
 * The content types that a scope parses by a pattern, and whether it has a `'*'` parser. `hasContentTypeParser()`
 * finds only a pattern that the caller already knows, and never finds `'*'`.
 */
export function broadParsersOf (scope: FastifyInstance): { patterns: readonly RegExp[], hasCatchAll: boolean } {
  const key = symbolOf(scope, 'fastify.contentTypeParser')
  const parsers = key && Reflect.get(scope, key) as Parsers
  return { patterns: parsers?.parserRegExpList ?? [], hasCatchAll: parsers?.customParsers?.has('') ?? false }
}

/**
 * Has a child scope make its requests and replies as its parent does. Otherwise they would lack the initial value of
 * each decorator that the parent gets later, such as the `null` of `decorateRequest('user', null)`.
 */
export function shareDecorators (child: FastifyInstance): void {
  for (const description of ['fastify.Request', 'fastify.Reply']) {
    const key = symbolOf(child, description)
    if (key) Reflect.deleteProperty(child, key)
  }
}

import { parse } from 'node:querystring'
import type { FastifyInstance, FastifyRequest } from 'fastify'
import { type Limits, overLimit } from '../limits.js'
import { assertSameSite } from './cross-site.js'

export const urlencodedType = /^application\/x-www-form-urlencoded\s*(?:;|$)/i

/** Gives routes the flat body that @fastify/formbody would, to which it yields because its type is a pattern. */
export function addUrlencodedParser (fastify: FastifyInstance, limits: Limits, trusted: ReadonlySet<string>): void {
  if (fastify.hasContentTypeParser(urlencodedType)) return
  fastify.addContentTypeParser(urlencodedType, { parseAs: 'string' }, async (request: FastifyRequest, text: string) => {
    // Without this parser the body would get 415, and no other site could reach the app's routes with a form.
    assertSameSite(request, trusted)
    if (text.split('&', limits.fields + 1).length > limits.fields) throw overLimit('fields', limits)
    const body = parse(text, '&', '=', { maxKeys: 0 })
    // Copied onto an ordinary object, this key would replace its prototype.
    Reflect.deleteProperty(body, '__proto__')
    return body
  })
}

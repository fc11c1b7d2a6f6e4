import { Readable } from 'node:stream'
import { errorCodes, type FastifyInstance, type FastifyRequest } from 'fastify'
import { TurboError } from '../../errors.js'
import type { Eventually } from '../../lifecycle/eventually.js'
import { type Payload, readBody } from '../../lifecycle/read-body.js'
import { broadParsersOf } from '../../routing/internals.js'
import { describe } from '../../streams/stream.js'
import { type Limits, overLimit } from '../limits.js'
import { parseInCharset } from './charset.js'
import { assertSameSite } from './cross-site.js'
import { isTaken } from './peek.js'

declare module 'fastify' {
  interface FastifyContextConfig {
    /** Says that the route reads a form, for `forms.urlencoded: 'marked'`. */
    form?: boolean
  }
}

/** Which routes the plugin parses urlencoded bodies for: all, or those that have `config.form`. */
export type UrlencodedRoutes = 'all' | 'marked'

export const urlencodedType = /^application\/x-www-form-urlencoded\s*(?:;|$)/i

const typesSent = ['application/x-www-form-urlencoded', 'application/x-www-form-urlencoded; charset=utf-8']

function parse (request: FastifyRequest, bytes: Buffer, limits: Limits): object {
  // A body has no more separators than bytes, so a short one needs no counting.
  const count = bytes.length < limits.fields ? 0 : bytes.toString('latin1').split('&', limits.fields + 1).length
  if (count > limits.fields) throw overLimit('fields', limits)
  const body = parseInCharset(bytes, request.headers['content-type']!)
  // Copied onto an ordinary object, this key would replace its prototype.
  if ('__proto__' in body) Reflect.deleteProperty(body, '__proto__')
  return body
}

/** Gives routes the flat body that @fastify/formbody would, wherever the app has no parser of its own for it. */
export function addUrlencodedParser (
  fastify: FastifyInstance,
  limits: Limits,
  trusted: ReadonlySet<string>,
  routes: UrlencodedRoutes = 'all'
): void {
  if (routes !== 'all' && routes !== 'marked') {
    throw new TypeError(`forms.urlencoded is 'all' or 'marked', not ${describe(routes)}`)
  }
  if (fastify.hasContentTypeParser(urlencodedType)) return
  const refuse = routes === 'marked' ? unmarkedRefuser(fastify) : undefined

  async function read (request: FastifyRequest, payload: Payload): Promise<object> {
    // Without this parser the body would get 415, and no other site could reach the app's routes with a form.
    assertSameSite(request, trusted)
    return parse(request, await readBody(request, payload), limits)
  }

  // A pattern, because Fastify prefers a parser that names the type, and refuses a second one that does.
  fastify.addContentTypeParser(urlencodedType, async (request: FastifyRequest, payload: Payload) => {
    // Fastify answers 404 whatever the body, when it has no parser for it.
    if (request.is404) return refuse ? undefined : read(request, payload).catch(() => undefined)
    if (refuse && request.routeOptions.config.form !== true) throw refuse(request)
    return await read(request, payload)
  })
  yieldToBroadParsers(fastify)
}

/** Takes our parser out of each scope in which it would come before a pattern or a `'*'` of the app's. */
function yieldToBroadParsers (fastify: FastifyInstance): void {
  const scopes = [fastify]
  const takesForms = (pattern: RegExp): boolean =>
    pattern !== urlencodedType && typesSent.some((type) => type.search(pattern) >= 0)

  fastify.addHook('onRegister', (scope) => { scopes.push(scope) })
  fastify.addHook('onReady', async () => {
    for (const scope of scopes.splice(0)) {
      const { patterns, hasCatchAll } = broadParsersOf(scope)
      if (hasCatchAll || patterns.some(takesForms)) scope.removeContentTypeParser(urlencodedType as never)
    }
  })
}

/** Gives a maker of the error that Fastify answers with when it has no parser. */
function unmarkedRefuser (fastify: FastifyInstance): (request: FastifyRequest) => Error {
  const refused = new WeakSet<FastifyRequest>()
  // Fastify closes the connection after a parser has failed, and not when it has found none.
  fastify.addHook('onError', (request, reply, _error, done) => {
    if (refused.has(request)) reply.removeHeader('connection')
    done()
  })

  return (request) => {
    refused.add(request)
    request.log.info('A urlencoded body was refused, as its route has no config.form and forms.urlencoded is "marked"')
    const Unsupported = errorCodes.FST_ERR_CTP_INVALID_MEDIA_TYPE
    const error = new Unsupported()
    // Earlier versions of Fastify name the type in the message.
    return error.message.includes('%s') ? new Unsupported(request.headers['content-type']) : error
  }
}

/** Whether this is what a parser gives when it leaves the reading to the handler. */
export const isUnread = (body: unknown): body is Readable | null | undefined => body == null || body instanceof Readable

/** The fields of a urlencoded body for a form, also where a parser of the app's has left it as bytes or unread. */
export function urlencodedFields (request: FastifyRequest, limits: Limits): Eventually<unknown> {
  const { body } = request
  if (typeof body === 'string' || Buffer.isBuffer(body)) return parse(request, Buffer.from(body), limits)
  if (!isUnread(body)) return body

  const payload = body ?? request.raw
  if (isTaken(payload)) {
    throw new TurboError('TURBO_FORM_BODY_TAKEN', "One of the app's content type parsers has read this form and left nothing in request.body; have it give the bytes, or register @fastify/formbody for this route")
  }
  return readBody(request, payload).then((bytes) => parse(request, bytes, limits))
}

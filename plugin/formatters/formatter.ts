import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify'
import { assertKnownOptions } from '../known-options.js'
import { describe, type Streams } from '../streams/stream.js'

/**
 * The reply that a formatter may replace.
 *
 * @example
 * fastify.streamFormatter('POST /cart/add', ({ json }) => stream.update('count', (json as Cart).count))
 */
export interface FormatterContext {
  readonly request: FastifyRequest
  /** For headers, cookies and locals. Return streams; do not send. */
  readonly reply: FastifyReply
  /** The status that the route answered with. */
  readonly statusCode: number
  /** The body as the route sent it, so JSON is text. There is none for an empty or a streamed body. */
  readonly payload: string | Buffer | undefined
  /** The body parsed, when it is JSON. */
  readonly json: unknown
  /** Where the route redirected to. */
  readonly location: string | undefined
}

/**
 * Gives streams for a route's reply, or nothing to leave the reply alone.
 *
 * @example
 * const showCart: StreamFormatter = async ({ request }) => stream.replace('cart', partial('cart', await load(request)))
 */
export type StreamFormatter = (context: FormatterContext) => Streams | void | Promise<Streams | void>

/**
 * When a formatter runs.
 *
 * @example
 * fastify.streamFormatter('POST /cart/add', showProblem, { errors: [409, 422] })
 */
export interface FormatterOptions {
  /** Also runs for replies of 400 and above: all of them, or those listed. The status is kept. */
  errors?: boolean | readonly number[]
  /** Also runs for a GET that asks for streams, as the one after a redirect from a form does. */
  get?: boolean
  /** Lets the handler see the stream type in `Accept`. */
  keepAccept?: boolean
}

export interface Formatter extends FormatterOptions {
  /** The route as the app named it. */
  readonly key: string
  readonly format: StreamFormatter
  /** Where it was added. Its partials come from there, and not from the views of the route's plugin. */
  readonly scope: FastifyInstance
}

export function defineFormatter (
  scope: FastifyInstance,
  key: string,
  format: StreamFormatter,
  options: FormatterOptions = {}
): Formatter {
  if (typeof key !== 'string' || key.trim() === '') {
    throw new TypeError(`streamFormatter() needs a route, such as 'POST /cart/add' or a route's name; it got ${describe(key)}`)
  }
  if (typeof format !== 'function') {
    throw new TypeError(`The formatter for "${key}" must be a function that returns streams; got ${describe(format)}`)
  }
  assertKnownOptions('streamFormatter()', options, ['errors', 'get', 'keepAccept'])
  const { errors = false } = options
  const isErrorStatus = (status: number): boolean => Number.isInteger(status) && status >= 400 && status <= 599
  if (typeof errors !== 'boolean' && !(Array.isArray(errors) && errors.every(isErrorStatus))) {
    throw new TypeError(`The errors option for "${key}" is true, or a list of statuses from 400 to 599; got ${JSON.stringify(errors)}`)
  }
  return { ...options, key: key.trim(), format, scope }
}

export function admitsStatus ({ errors }: Formatter, statusCode: number): boolean {
  return statusCode < 400 || errors === true || (Array.isArray(errors) && errors.includes(statusCode))
}

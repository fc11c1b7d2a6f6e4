/**
 * An error from the plugin. Its `code` is stable; docs/errors.md lists them all. Arguments of the wrong type are a
 * `TypeError` instead.
 *
 * @example
 * if (error instanceof TurboError && error.code === 'TURBO_TEMPLATE_NOT_FOUND') return reply.callNotFound()
 */
export class TurboError extends Error {
  override readonly name = 'TurboError'
  readonly code: `TURBO_${string}`
  /** The status that Fastify answers with, where the request is at fault. */
  declare readonly statusCode?: number

  constructor (code: `TURBO_${string}`, message: string, options: { cause?: unknown, statusCode?: number } = {}) {
    super(message, options)
    this.code = code
    if (options.statusCode !== undefined) this.statusCode = options.statusCode
  }
}

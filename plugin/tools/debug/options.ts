import type { FastifyRequest } from 'fastify'
import { TurboError } from '../../errors.js'
import { assertKnownOptions } from '../../known-options.js'

/**
 * Decides who may use the debug page. Only `true` admits.
 *
 * @example
 * const guard: DebugGuard = (request) => request.user?.role === 'admin'
 */
export type DebugGuard = (request: FastifyRequest) => boolean | Promise<boolean>

/**
 * What the `debug` option takes in place of `true`.
 *
 * @example
 * await fastify.register(turbo, { debug: { guard } })
 */
export interface DebugOptions {
  /** Replaces the rule that only this machine is answered, and allows the page in production. */
  guard?: DebugGuard
}

export type DebugOption = boolean | DebugOptions

/** Checks the `debug` option. It gives nothing when the page is off. */
export function debugSettings (option: DebugOption | undefined): DebugOptions | undefined {
  if (option == null || option === false) return undefined
  if (option !== true && typeof option !== 'object') {
    throw new TypeError(`The debug option must be true, false or { guard }, not a ${typeof option}; to set it from the environment, compare: process.env.DEBUG === 'true'`)
  }
  const settings = option === true ? {} : option
  assertKnownOptions('debug', settings, ['guard'])
  if (settings.guard !== undefined && typeof settings.guard !== 'function') {
    throw new TypeError('debug.guard must be a function: (request) => true for those who may see the page')
  }
  if (settings.guard === undefined && /^\W*prod(uction)?\W*$/i.test(process.env.NODE_ENV ?? '')) {
    throw new TurboError('TURBO_DEBUG_IN_PRODUCTION', "The debug page shows every visitor's updates and can publish, and NODE_ENV is production; turn debug off, or give debug: { guard }")
  }
  return settings
}

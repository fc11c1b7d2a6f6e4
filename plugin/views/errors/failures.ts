// What is known of an error that came out of a template, and how the error tells of it. The error stays the same
// object, so its class, `code` and `statusCode` hold. Only its `message` and `stack` are written to.
import { types } from 'node:util'
import { describePlace, type Place } from './place.js'

export interface Failure {
  /** The error's own words. */
  reason: string
  /** The frames of its stack. */
  readonly frames: string
  place?: Place
  advice?: string
  isSyntaxError?: boolean
  /** The names that the failing code reads from its data, and that the data lacks. */
  absentNames: string[]
  /** When the place was noted, by `tick()`. */
  notedAt: number
}

const messageForVisitors = "Rendering failed; the server's log has the details"

const failures = new WeakMap<object, Failure>()
let clock = 0

/** Orders the starts of templates and their failures. */
export const tick = (): number => ++clock

export const isProduction = (): boolean => process.env.NODE_ENV === 'production'

export const knownFailure = (error: unknown): Failure | undefined => failures.get(error as object)

export function failureOf (error: Error): Failure {
  const failure = failures.get(error) ?? { reason: error.message, frames: framesOf(error), absentNames: [], notedAt: 0 }
  failures.set(error, failure)
  return failure
}

function framesOf ({ stack }: Error): string {
  return /\n {4}at .*/s.exec(String(stack))?.[0] ?? ''
}

/** @fastify/view would send anything but an Error as the page, with status 200. */
export function asError (thrown: unknown): Error {
  if (thrown instanceof Error || types.isNativeError(thrown)) return thrown
  if (typeof thrown !== 'object' || thrown === null) return new Error(String(thrown))
  return Object.assign(new Error('A template threw an object that is not an Error', { cause: thrown }), thrown)
}

/** The whole account of an error, which in production its message does not give. */
export function fullMessage (error: Error): string {
  const failure = failures.get(error)
  if (failure === undefined) return error.message
  const { reason, place, advice } = failure
  return [reason, place && describePlace(place), advice].filter(Boolean).join('\n')
}

/**
 * Writes what is known into the error. Fastify's default error handler sends the message to the visitor, as many apps'
 * handlers do, and logs the stack. So in production only the stack has it.
 */
export function reported (error: Error): Error {
  const { reason, frames } = failureOf(error)
  const account = fullMessage(error)
  const publicMessage = blamesRequest(error) ? reason : messageForVisitors
  overwrite(error, 'message', isProduction() ? publicMessage : account)
  overwrite(error, 'stack', `${error.name}: ${account}${frames}`)
  return error
}

/** The message of such an error is written for the visitor. */
function blamesRequest (error: Error): boolean {
  const { statusCode, status } = error as { statusCode?: unknown, status?: unknown }
  const code = Number(statusCode ?? status)
  return code >= 400 && code < 500
}

// Assigning would throw where the error is frozen, or has only a getter, as a DOMException has.
function overwrite (error: Error, name: 'message' | 'stack', value: string): void {
  Reflect.defineProperty(error, name, { value, writable: true, configurable: true })
}

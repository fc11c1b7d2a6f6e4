import { channel } from 'node:diagnostics_channel'
import type { FastifyRequest } from 'fastify'
import type { Formatter } from './formatter.js'

export type FormatterOutcome =
  | { readonly outcome: 'ran', readonly streams: number }
  | { readonly outcome: 'skipped', readonly reason: string }
  | { readonly outcome: 'threw', readonly err: unknown }

export type FormatterMessage = FormatterOutcome & { readonly request: FastifyRequest, readonly formatter: string }

const outcomes = channel('fastify-turbo:internal:formatter')

/** Tells the debug page of each outcome. */
export const formatterChannel = outcomes.name

/** Everything that becomes of a formatter in a request passes here. */
export function noteOutcome (request: FastifyRequest, { key }: Formatter, outcome: FormatterOutcome): void {
  const entry = { formatter: key, ...outcome }
  if (outcomes.hasSubscribers) outcomes.publish({ request, ...entry } satisfies FormatterMessage)
  if (outcome.outcome !== 'threw') request.log.debug(entry, 'Stream formatter')
  else request.log.error({ code: 'TURBO_FORMATTER_FAILED', ...entry }, `The formatter for "${key}" failed, so the route's own reply was sent`)
}

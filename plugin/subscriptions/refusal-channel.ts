import { channel } from 'node:diagnostics_channel'
import type { FastifyRequest } from 'fastify'

/** Why a page's topic list, or a topic in it, got no token. It never holds the list, a token or a user's id. */
export type Refusal =
  | { reason: 'no lists' | 'expired' | 'not signed with this secret' | 'signed out' | 'another user' }
  | { reason: 'unknown hub' | 'for another hub', hub: string }
  | { reason: 'not authorized', topic: string }

/** What the token route refused a request, which may be nothing. It is for the debug page. */
export interface RefusalMessage {
  request: FastifyRequest
  refusals: readonly Refusal[]
}

const messages = channel('fastify-turbo:internal:refusal')

export const refusalChannel = messages.name

export function announceRefusals (message: RefusalMessage): void {
  if (messages.hasSubscribers) messages.publish(message)
}

import { channel } from 'node:diagnostics_channel'
import type { FastifyRequest } from 'fastify'
import type { HubLike } from '../../mercure/hubs/hub-interface.js'
import type { Selector } from '../../mercure/updates/topics.js'

/** Topics that a request was given, for the debug page. It never holds a token. */
export interface GrantMessage {
  request: FastifyRequest
  hub: HubLike
  /** In a cookie, in a page's signed topic list, or in the token that such a list was traded for. */
  via: 'cookie' | 'page' | 'token'
  subscribe: readonly Selector[]
  publish?: readonly Selector[]
}

const grants = channel('fastify-turbo:internal:grant')

export const grantChannel = grants.name

export function announceGrant (message: GrantMessage): void {
  if (grants.hasSubscribers) grants.publish(message)
}

import type { FastifyRequest } from 'fastify'
import type { HubLike } from '../../mercure/hubs/hub-interface.js'
import { protocolFor } from '../../mercure/protocol/versions.js'
import { publicUrlOf, subscribeQuery } from '../../mercure/updates/subscribe-url.js'
import type { Selectors } from '../../mercure/updates/topics.js'

type Locate = (request: FastifyRequest | undefined) => string

const located = new WeakMap<HubLike, Locate>()

/** Says that the path at which a browser finds a hub depends on the request. */
export function locateBy (hub: HubLike, locate: Locate): void {
  located.set(hub, locate)
}

/** Where the browser that sent a request reaches a hub. */
export function hubUrlFor (hub: HubLike, request: FastifyRequest | undefined): string {
  return located.get(hub)?.(request) ?? publicUrlOf(hub)
}

/** Where that browser subscribes to topics. */
export function subscribeUrlFor (
  hub: HubLike,
  request: FastifyRequest | undefined,
  topics: Selectors | undefined,
  cursor?: string
): string {
  return hubUrlFor(hub, request).replaceAll("'", '%27') + subscribeQuery(protocolFor(hub.protocol), topics, cursor)
}

import type { FastifyInstance, FastifyRequest, RawRequestDefaultExpression, RouteOptions } from 'fastify'
import { userAccessOf } from '../../../mercure/embedded/users/access.js'
import type { Moment } from '../../../mercure/embedded/users/holder.js'
import type { HubLike } from '../../../mercure/hubs/hub-interface.js'
import type { Claims } from '../../../mercure/protocol/protocol.js'
import type { Hubs } from '../../hubs/hubs.js'

export interface TokenHolders {
  /** What the route that gives tokens must have among its options. */
  routeOptions: Pick<RouteOptions, 'childLoggerFactory'>
  /** What tells a hub whose token this is, if the hub can make use of that. */
  claimsFor (request: FastifyRequest, hub: HubLike, user: string | undefined): Claims | undefined
}

/**
 * A token counts as issued when its request arrived, since that may have read the user's session or rights just before
 * they were taken away. The app's hooks may be what reads them, and only the making of the logger comes before those.
 */
export function tokenHolders (fastify: FastifyInstance, { embedded }: Hubs): TokenHolders {
  const users = embedded && userAccessOf(embedded)?.users
  if (users === undefined) return { routeOptions: {}, claimsFor: () => undefined }
  const arrivals = new WeakMap<RawRequestDefaultExpression, Moment>()

  return {
    routeOptions: {
      childLoggerFactory (logger, bindings, options, raw) {
        arrivals.set(raw, users.now)
        return fastify.childLoggerFactory.call(this, logger, bindings, options, raw)
      }
    },
    claimsFor (request, hub, user) {
      if (hub !== embedded || user === undefined) return undefined
      // An app's onRoute hook can put its own factory in place of ours.
      return users.claimsFor(user, arrivals.get(request.raw) ?? users.now)
    }
  }
}

import { userAccessOf } from '../../../mercure/embedded/users/access.js'
import { MercureError } from '../../../mercure/errors.js'
import { MockHub } from '../../../mercure/hubs/mock-hub.js'
import type { Hubs } from '../../hubs/hubs.js'
import type { HubChoice } from '../../hubs/mercure-replies.js'
import { assertKnownOptions } from '../../known-options.js'
import { describe } from '../../streams/stream.js'

/**
 * Ends a user's streams in every process. Once it resolves, no token from before brings them anything. Their pages
 * then ask the app again, so first change what `identify` or `live.authorize` will answer.
 *
 * @example
 * await boards.removeMember(board.id, user.id)
 * await disconnect(user.id)
 */
export type Disconnect = (userId: string | number | bigint, options?: HubChoice) => Promise<void>

export const disconnectHelper = (hubs: Hubs): Disconnect => async (userId, options = {}) => {
  assertKnownOptions('disconnect()', options, ['hub'])
  const isId = (typeof userId === 'string' && userId !== '') || typeof userId === 'bigint' || Number.isFinite(userId)
  if (!isId) {
    throw new TypeError(`disconnect() takes the id that identify() gives for the user, as a string or a number; it was given ${describe(userId)}`)
  }

  const { hub } = hubs.find(options.hub)
  // Nobody is ever connected to one.
  if (hub instanceof MockHub) return
  const access = userAccessOf(hub)
  if (access === undefined) {
    throw new MercureError('MERCURE_NEEDS_EMBEDDED_HUB', 'disconnect() needs the embedded hub, since Mercure has no way to revoke a token', {
      url: hub.publicUrl,
      hint: 'Set MERCURE_TRANSPORT_URL in place of MERCURE_URL, or leave the call out: a page then loses its topics within live.tokenLifetime'
    })
  }
  await access.disconnect(String(userId))
}

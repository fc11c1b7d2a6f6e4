import { noSigningKey } from '../../mercure/credentials.js'
import type { HubLike, MercureHub } from '../../mercure/hub-interface.js'
import { credentialsOf } from '../../mercure/signing-hub.js'

/** Fails while the template or handler that asked for a grant is still on the stack. */
export function assertCanSign (hub: HubLike): asserts hub is HubLike & Pick<MercureHub, 'subscriberToken'> {
  if (hub.subscriberToken === undefined || credentialsOf(hub)?.canSign('subscriber') === false) throw noSigningKey(hub.publicUrl)
}

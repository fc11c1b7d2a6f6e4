import type { HubLike } from '../../hubs/hub-interface.js'
import type { Users } from './users.js'

/** What a hub can do about the app's users. It is no part of a hub's public face. */
export interface UserAccess {
  disconnect (id: string): Promise<void>
  /** A worker's hub only writes to the log, and so knows of none. */
  users?: Users
}

const accesses = new WeakMap<HubLike, UserAccess>()

/** An external hub, and one of the app's own, has none. */
export const userAccessOf = (hub: HubLike): UserAccess | undefined => accesses.get(hub)

export function setUserAccess (hub: HubLike, access: UserAccess): void {
  accesses.set(hub, access)
}

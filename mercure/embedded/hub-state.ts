import type { AuthorizerOptions } from './authorizer.js'
import type { FanOut } from './fan-out.js'
import type { EmbeddedSettings } from './options.js'
import type { Presence } from './presence.js'

/** What the hub's request handlers share. */
export interface HubState extends AuthorizerOptions, EmbeddedSettings {
  fanOut: FanOut
  /** Present when subscriptions are switched on. */
  presence: Presence | undefined
  maxUpdateSize: number
  /** Set once the hub takes no more subscribers. */
  stopping: boolean
}

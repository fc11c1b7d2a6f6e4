import type { Intake } from '../../memory/intake.js'
import type { FanOut } from '../fan-out.js'
import type { EmbeddedSettings } from '../options.js'
import type { SubscriptionList } from '../subscription-list.js'
import type { Transport } from '../transports/transport.js'
import type { AuthorizerOptions } from './authorizer.js'

/** What the hub's request handlers share. */
export interface HubState extends AuthorizerOptions, EmbeddedSettings {
  fanOut: FanOut
  transport: Transport
  /** Hears of each cursor that is not in the history. */
  onUnknownCursor (cursor: string): void
  /** Present when subscriptions are switched on. */
  subscriptionList: SubscriptionList | undefined
  maxUpdateSize: number
  /** The bodies of the POSTs that are arriving. */
  intake: Intake
  /** Set once the hub takes no more subscribers. */
  stopping: boolean
}

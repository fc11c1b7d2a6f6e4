import type { Subscriptions } from '../protocol/protocol.js'
import { protocolFor } from '../protocol/versions.js'
import { newEventId } from '../updates/event-id.js'
import type { Selector } from '../updates/topics.js'
import { assertFits, encodeUpdate } from '../updates/update-body.js'
import type { StoredUpdate, Update } from '../updates/update.js'
import type { MercureHub, SubscriberTokenOptions } from './hub-interface.js'
import { logOf, setLog } from './hub-log.js'
import { announced } from './publish-channel.js'
import { shareCredentials } from './signing-hub.js'

/** Puts an update in a job queue. Its `id` is settled, so a job that runs twice publishes one event twice. */
export type Enqueue = (update: StoredUpdate & { id: string }) => unknown

/**
 * Hands updates to the app's job queue, for a worker to publish. All else goes to the hub that it wraps.
 *
 * @example
 * const mercure = new QueueHub(new Hub(), (update) => queue.add('publish', update))
 */
export class QueueHub implements MercureHub {
  readonly publicUrl: MercureHub['publicUrl']
  readonly protocol: MercureHub['protocol']
  readonly cookie: MercureHub['cookie']
  readonly maxUpdateSize: number
  readonly #hub: MercureHub
  readonly #enqueue: Enqueue

  constructor (hub: MercureHub, enqueue: Enqueue) {
    if (typeof hub?.publish !== 'function' || typeof enqueue !== 'function') {
      throw new TypeError('new QueueHub() takes a hub and a function that queues an update')
    }
    this.publicUrl = hub.publicUrl
    this.protocol = hub.protocol
    this.cookie = hub.cookie
    this.maxUpdateSize = hub.maxUpdateSize
    this.#hub = hub
    this.#enqueue = enqueue
    shareCredentials(hub, this)
    setLog(this, logOf(hub))
  }

  get cursor (): string | undefined {
    return this.#hub.cursor
  }

  /** Resolves to the update's id once the queue has it. */
  publish (update: Update): Promise<string> {
    return announced(this, update, async () => {
      const id = update.id ?? newEventId()
      // A job that no worker could ever publish is refused while there is a caller to hear it.
      protocolFor(this.protocol).checkUpdate(update)
      assertFits(encodeUpdate(update, id), this.maxUpdateSize, update, this.publicUrl)
      await this.#enqueue({ ...update.toJSON(), id })
      return id
    })
  }

  subscriberToken (options: SubscriberTokenOptions): Promise<string> {
    return this.#hub.subscriberToken(options)
  }

  subscriptions (topic?: Selector): Promise<Subscriptions> {
    return this.#hub.subscriptions(topic)
  }

  deriveKey (purpose: string): Uint8Array | undefined {
    return this.#hub.deriveKey(purpose)
  }

  ready (): Promise<void> {
    return this.#hub.ready()
  }

  close (): Promise<void> {
    return this.#hub.close()
  }
}

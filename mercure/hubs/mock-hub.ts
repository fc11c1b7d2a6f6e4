import { randomBytes } from 'node:crypto'
import type { Subscriptions } from '../protocol/protocol.js'
import { protocolFor } from '../protocol/versions.js'
import { assertKnown } from '../settings.js'
import { newEventId } from '../updates/event-id.js'
import { wellKnownPath } from '../updates/topics.js'
import { assertFits, encodeUpdate } from '../updates/update-body.js'
import type { Update } from '../updates/update.js'
import { type CommonOptions, commonOptionNames } from './environment.js'
import type { MercureHub } from './hub-interface.js'
import { announced } from './publish-channel.js'
import { SigningHub } from './signing-hub.js'

/** Decides how a publish ends: a string is its id, and a throw is its failure. */
export type MockPublish = (update: Update) => unknown

/**
 * A hub for tests. It records updates and sends nothing, and ignores the environment.
 *
 * @example
 * const hub = new MockHub()
 * await fastify.register(turbo, { mercure: hub })
 * assert.equal(hub.updates.length, 1)
 */
export class MockHub extends SigningHub implements MercureHub {
  /** The updates that were published, oldest first. One whose callback failed is not among them. */
  readonly updates: Update[] = []
  readonly cursor: string | undefined = undefined
  readonly #onPublish: MockPublish | undefined

  constructor (onPublish?: MockPublish, options: Omit<CommonOptions, 'env'> = {}) {
    if (onPublish !== undefined && typeof onPublish !== 'function') {
      throw new TypeError('new MockHub() takes a callback and then options: new MockHub(undefined, { protocol })')
    }
    assertKnown('new MockHub()', options, commonOptionNames)
    super(wellKnownPath, { ...options, jwt: { secret: randomBytes(32).toString('hex'), ...options.jwt } })
    this.#onPublish = onPublish
  }

  publish (update: Update): Promise<string> {
    return announced(this, update, async () => {
      protocolFor(this.protocol).checkUpdate(update)
      const id = update.id ?? newEventId()
      assertFits(encodeUpdate(update, id), this.maxUpdateSize, update, this.url)
      const chosen = this.#onPublish && await this.#onPublish(update)
      this.updates.push(update)
      return typeof chosen === 'string' ? chosen : id
    })
  }

  /** Nobody is ever connected. */
  async subscriptions (): Promise<Subscriptions> {
    return { subscriptions: [], lastEventId: 'earliest' }
  }

  async close (): Promise<void> {}
}

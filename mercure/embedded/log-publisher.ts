import { withEnvironment } from '../hubs/environment.js'
import { aborted } from '../hubs/http/deadline.js'
import { closed, noSubscriptions } from '../hubs/http/failures.js'
import type { MercureHub, PublishOptions } from '../hubs/hub-interface.js'
import { announced } from '../hubs/publish-channel.js'
import { SigningHub } from '../hubs/signing-hub.js'
import type { Subscriptions } from '../protocol/protocol.js'
import { protocolFor } from '../protocol/versions.js'
import { wellKnownPath } from '../updates/topics.js'
import type { Update } from '../updates/update.js'
import { checkUpdate } from './check-update.js'
import { type EmbeddedOptions, embeddedSettings } from './options.js'
import type { TransportChoice } from './transports/option.js'
import { allowTransactions } from './transports/postgres/transaction.js'
import type { Store } from './transports/shared/store.js'
import { Writer } from './transports/shared/writer.js'
import { storeFor } from './transports/stores.js'
import { setUserAccess } from './users/access.js'
import { disconnectionOf } from './users/disconnections.js'
import { noticeFor } from './users/notices.js'

/** The hub of a worker: it writes to the log that the app's embedded hubs read, and serves nobody. */
export class LogPublisher extends SigningHub implements MercureHub {
  readonly cursor: string | undefined = undefined
  readonly #store: Store
  readonly #writer: Writer
  #closed = false

  constructor (choice: TransportChoice, options: EmbeddedOptions) {
    super(wellKnownPath, withEnvironment(options))
    this.#store = storeFor(choice, embeddedSettings(options, protocolFor(this.protocol)).limits)
    this.#writer = new Writer(this.#store)
    allowTransactions(this, this.#store, (update) => this.#check(update))
    setUserAccess(this, { disconnect: (id) => this.#disconnect(id) })
  }

  publish (update: Update, { signal }: PublishOptions = {}): Promise<string> {
    return announced(this, update, async () => {
      if (this.#closed) throw closed(this.url)
      if (signal?.aborted) throw aborted(this.url, signal)
      this.#check(update)
      return this.#writer.append(update, signal)
    })
  }

  async subscriptions (): Promise<Subscriptions> {
    throw noSubscriptions(this.url)
  }

  async close (): Promise<void> {
    this.#closed = true
    await this.#writer.drained()
    await this.#store.close()
  }

  async #disconnect (id: string): Promise<void> {
    if (this.#closed) throw closed(this.url)
    await this.#writer.append(noticeFor('disconnect', disconnectionOf(id)), undefined)
  }

  #check (update: Update): void {
    checkUpdate(update, this, protocolFor(this.protocol))
  }
}

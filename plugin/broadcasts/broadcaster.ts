import { AsyncLocalStorage } from 'node:async_hooks'
import { setTimeout as sleep } from 'node:timers/promises'
import type { FastifyReply } from 'fastify'
import { publishWithin, type Transaction } from '../../mercure/embedded/transports/postgres/transaction.js'
import type { HubLike } from '../../mercure/hubs/hub-interface.js'
import { logOf } from '../../mercure/hubs/hub-log.js'
import { wholeNumber } from '../../mercure/settings.js'
import { Update } from '../../mercure/updates/update.js'
import type { Hubs, NamedHub } from '../hubs/hubs.js'
import { assertKnownOptions } from '../known-options.js'
import { whenReady } from '../lifecycle/eventually.js'
import { afterReply } from '../lifecycle/reply-end.js'
import { LateCreations } from './late-creations.js'
import { type Log, OwedRefreshes } from './owed-refreshes.js'
import { BroadcastQueue, type UpdateContent, type QueueSettings, type RenderedBroadcast } from './queue.js'
import { Receipt } from './receipt.js'

export interface BroadcasterOptions {
  broadcasts?: Partial<QueueSettings> & {
    /** Lets a broadcast from an ORM's hook wait for the request that it runs in. Default `false`. */
    trackRequests?: boolean
  }
  /** Hears of each update that could not be published. `update` is absent when it could not even be rendered. */
  onBroadcastError?: (error: Error, update: Update | undefined) => unknown
}

export const broadcasterOptionNames = ['broadcasts', 'onBroadcastError']

/** A broadcast that is checked and ready to render. */
export interface CheckedBroadcast {
  hub: NamedHub
  topics: readonly string[]
  private: boolean
  kind: RenderedBroadcast['kind']
  transaction?: Transaction
  render (): UpdateContent
}

/** The way to one hub. */
interface Outlet {
  queue: BroadcastQueue
  refreshes: OwedRefreshes
}

/** How long closing waits for the hub, in milliseconds. */
const closingPatience = 5000

/** Takes each broadcast from its call to its hub: check, wait for the reply, render, queue, publish. */
export class Broadcaster {
  readonly #outlets: Map<NamedHub, Outlet>
  readonly #suppressed = new AsyncLocalStorage<{ active: boolean }>()
  readonly #awaitingReplies = new Set<Promise<unknown>>()
  readonly #onError: BroadcasterOptions['onBroadcastError']
  readonly #log: Log

  constructor (hubs: Hubs, { broadcasts = {}, onBroadcastError }: BroadcasterOptions, log: Log) {
    const optionNames = ['maxQueued', 'maxQueuedBytes', 'retryFor', 'debounce', 'trackRequests']
    assertKnownOptions('broadcasts', broadcasts, optionNames)
    if (onBroadcastError !== undefined && typeof onBroadcastError !== 'function') {
      throw new TypeError('onBroadcastError must be a function: (error, update) => {}')
    }
    const settings = {
      maxQueued: wholeNumber('broadcasts.maxQueued', broadcasts.maxQueued, 10000),
      maxQueuedBytes: wholeNumber('broadcasts.maxQueuedBytes', broadcasts.maxQueuedBytes, 32 * 1024 * 1024),
      retryFor: wholeNumber('broadcasts.retryFor', broadcasts.retryFor, 15000, 0),
      debounce: wholeNumber('broadcasts.debounce', broadcasts.debounce, 100, 0)
    }
    this.#onError = onBroadcastError
    this.#log = log
    this.#outlets = new Map(hubs.all.map((named) => [named, this.#outletTo(named.hub, settings)]))
  }

  /**
   * Sends a broadcast, now or once `reply` has succeeded. It never throws: the write that it tells of has happened.
   * Every failure is reported here, so the promise need not be awaited.
   */
  send (check: () => CheckedBroadcast | undefined, reply?: FastifyReply): Promise<void> {
    const receipt = new Receipt(reply?.request)
    if (this.#suppressed.getStore()?.active) receipt.settle({ outcome: 'suppressed' })
    else this.#check(check, reply, receipt)
    return receipt.settled
  }

  // The steps call each other and do not await, so that broadcasts are queued in the order in which they became due,
  // and a template sees its data as it was then.

  #check (check: () => CheckedBroadcast | undefined, reply: FastifyReply | undefined, receipt: Receipt): void {
    try {
      const broadcast = check()
      if (broadcast === undefined) return receipt.settle()
      receipt.address = { hub: broadcast.hub.name, topics: broadcast.topics, private: broadcast.private }
      if (broadcast.transaction != null) this.#sendWithin(broadcast, receipt)
      else if (reply) this.#waitForReply(broadcast, reply, receipt)
      else this.#renderAndQueue(broadcast, receipt)
    } catch (error) {
      this.#fail(error, receipt)
    }
  }

  /** The transaction decides its fate and its place in the order, so it waits for no reply and in no queue. */
  #sendWithin ({ hub, topics, private: isPrivate, transaction, render }: CheckedBroadcast, receipt: Receipt): void {
    const update = whenReady(render().data, (data) => data === '' ? undefined : new Update(topics, data, isPrivate))
    publishWithin(hub.hub, transaction, update).then(
      (id) => receipt.settle(id === undefined ? undefined : { outcome: 'published', id }),
      (error: unknown) => this.#fail(error, receipt)
    )
  }

  #waitForReply (broadcast: CheckedBroadcast, reply: FastifyReply, receipt: Receipt): void {
    const replyIsOver = new Promise<void>((resolve) => {
      afterReply(reply, (failure) => {
        if (failure) receipt.settle({ outcome: 'withheld', reason: failure })
        else this.#renderAndQueue(broadcast, receipt)
        resolve()
      })
    })
    this.#awaitingReplies.add(replyIsOver)
    void replyIsOver.then(() => this.#awaitingReplies.delete(replyIsOver))
  }

  #renderAndQueue (broadcast: CheckedBroadcast, receipt: Receipt): void {
    // What waits for the hub must not hold `broadcast`, and with it all the data that it was rendered from.
    const { hub, topics, kind, private: isPrivate } = broadcast
    const { queue, refreshes } = this.#outlets.get(hub)!
    const makeUpForIt = (): void => {
      if (kind === 'streams') refreshes.owe({ topic: topics[0]!, private: isPrivate })
    }

    let content
    try {
      content = broadcast.render()
    } catch (error) {
      makeUpForIt()
      return this.#fail(error, receipt)
    }

    // The queue reports its own failures, once for each update however many broadcasts it carried.
    queue.add({ topics, private: isPrivate, kind, ...content }).then(
      (id) => receipt.settle(id === '' ? undefined : { outcome: 'published', id }),
      (error: unknown) => {
        makeUpForIt()
        receipt.settle({ outcome: 'failed', error })
      }
    )
  }

  #fail (error: unknown, receipt: Receipt): void {
    this.#report(error, undefined)
    receipt.settle({ outcome: 'failed', error })
  }

  /** Runs `work` with its broadcasts dropped. What it leaves running afterwards, such as a timer, broadcasts again. */
  async without<Result> (work: () => Result | Promise<Result>): Promise<Result> {
    const block = { active: true }
    try {
      return await this.#suppressed.run(block, work)
    } finally {
      block.active = false
    }
  }

  /** Resolves when all that is queued, for one hub or for all, has been published or reported. */
  async flush (only?: HubLike): Promise<void> {
    const outlets = [...this.#outlets].filter(([{ hub }]) => only === undefined || hub === only)
    await Promise.all(outlets.map(([, { queue }]) => queue.flush()))
  }

  async close (): Promise<void> {
    // A handler whose client has gone is no longer one that the server waits for.
    const waiting = new AbortController()
    await Promise.race([Promise.all(this.#awaitingReplies), sleep(closingPatience, undefined, waiting).catch(() => {})])
    waiting.abort()
    await Promise.all([...this.#outlets.values()].map(async ({ queue, refreshes }) => {
      // What the queue gives up on is owed a refresh, and one for a late creation must follow that creation.
      await queue.close(closingPatience)
      await refreshes.close()
    }))
  }

  #outletTo (hub: HubLike, settings: QueueSettings): Outlet {
    const refreshes = new OwedRefreshes(hub, this.#log)
    const lateCreations = new LateCreations(refreshes)
    logOf(hub)?.listen(lateCreations)
    const queue = new BroadcastQueue(hub, settings, {
      publishing: (update) => lateCreations.noteOwn({ topic: update.topics[0]!, private: update.private }, update.data),
      failed: this.#report
    })
    return { queue, refreshes }
  }

  readonly #report = (error: unknown, update: Update | undefined): void => {
    this.#log.error({ err: error, topics: update?.topics }, 'A broadcast was not published')
    new Promise((resolve) => resolve(this.#onError?.(error as Error, update)))
      .catch((err: unknown) => this.#log.error({ err }, 'onBroadcastError failed'))
  }
}

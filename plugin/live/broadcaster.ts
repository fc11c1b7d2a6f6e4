import { AsyncLocalStorage } from 'node:async_hooks'
import { channel } from 'node:diagnostics_channel'
import { setTimeout as sleep } from 'node:timers/promises'
import type { FastifyReply, FastifyRequest } from 'fastify'
import type { HubLike } from '../../mercure/hub-interface.js'
import { wholeNumber } from '../../mercure/settings.js'
import type { Update } from '../../mercure/update.js'
import { assertKnownOptions } from '../known-options.js'
import { BroadcastQueue, type Message, type QueueSettings } from './broadcast-queue.js'
import type { Hubs, NamedHub } from './hubs.js'
import { afterReply } from './reply-outcome.js'

export interface BroadcasterOptions {
  broadcasts?: Partial<QueueSettings>
  /** Hears of each update that could not be published. `update` is absent when it could not even be rendered. */
  onBroadcastError?: (error: Error, update: Update | undefined) => unknown
}

export const broadcasterOptionNames = ['broadcasts', 'onBroadcastError']

/** A broadcast that is checked and ready to render. */
export interface Draft {
  hub: NamedHub
  topics: readonly string[]
  private: boolean
  render (): Omit<Message, 'topics' | 'private'>
}

/** A message of the diagnostics channel `fastify-turbo:broadcast`, sent when a broadcast's fate is known. */
export interface BroadcastMessage {
  outcome: 'published' | 'failed' | 'withheld' | 'suppressed'
  /** The hub's name. This and the next two are absent for a broadcast that was malformed or suppressed. */
  hub?: string
  topics?: readonly string[]
  private?: boolean
  /** The id of the update that carried it. */
  id?: string
  error?: unknown
  /** Why it was withheld. */
  reason?: string
  /** The request whose reply it waited for. */
  request?: FastifyRequest
  /** From the call, in milliseconds. */
  duration: number
}

interface Log {
  error (details: object, message: string): void
}

/** How long closing waits for the hub, in milliseconds. */
const closingPatience = 5000

const announcements = channel('fastify-turbo:broadcast')

/** Decides whether and when a broadcast goes to its hub's queue, and accounts for each. */
export class Broadcaster {
  readonly #queues: Map<NamedHub, BroadcastQueue>
  readonly #suppressed = new AsyncLocalStorage<{ active: boolean }>()
  readonly #awaitingReplies = new Set<Promise<unknown>>()
  readonly #onError: BroadcasterOptions['onBroadcastError']
  readonly #log: Log

  constructor (hubs: Hubs, { broadcasts = {}, onBroadcastError }: BroadcasterOptions, log: Log) {
    assertKnownOptions('broadcasts', broadcasts, ['maxQueued', 'retryFor', 'debounce'])
    if (onBroadcastError !== undefined && typeof onBroadcastError !== 'function') {
      throw new TypeError('onBroadcastError must be a function: (error, update) => {}')
    }
    const settings = {
      maxQueued: wholeNumber('broadcasts.maxQueued', broadcasts.maxQueued, 10000),
      retryFor: wholeNumber('broadcasts.retryFor', broadcasts.retryFor, 15000, 0),
      debounce: wholeNumber('broadcasts.debounce', broadcasts.debounce, 100, 0)
    }
    this.#queues = new Map(hubs.all.map((named) => [named, new BroadcastQueue(named.hub, settings, this.#report)]))
    this.#onError = onBroadcastError
    this.#log = log
  }

  /**
   * Sends a broadcast, now or once `reply` has succeeded. It never throws: the write that it tells of has happened.
   * Every failure is reported here, so the promise need not be awaited.
   */
  send (draft: () => Draft | undefined, reply?: FastifyReply): Promise<void> {
    const start = performance.now()
    let ready: Draft | undefined
    const announce = (end: Omit<BroadcastMessage, 'duration'>): void => {
      if (!announcements.hasSubscribers) return
      const about = ready && { hub: ready.hub.name, topics: ready.topics, private: ready.private }
      const duration = performance.now() - start
      announcements.publish({ ...about, request: reply?.request, duration, ...end } satisfies BroadcastMessage)
    }

    const sent = new Promise<void>((resolve, reject) => {
      const fail = (error: unknown): void => {
        announce({ outcome: 'failed', error })
        reject(error as Error)
      }
      const reporting = (step: () => void): void => {
        try {
          step()
        } catch (error) {
          this.#report(error, undefined)
          fail(error)
        }
      }
      const enqueue = (failure?: string): void => reporting(() => {
        if (failure) return resolve(announce({ outcome: 'withheld', reason: failure }))
        const { hub, topics, render } = ready!
        this.#queues.get(hub)!.add({ topics, private: ready!.private, ...render() })
          .then((id) => resolve(announce({ outcome: 'published', id })), fail)
      })

      if (this.#suppressed.getStore()?.active) return resolve(announce({ outcome: 'suppressed' }))
      reporting(() => {
        ready = draft()
        if (ready === undefined) resolve()
        else if (reply) this.#afterReply(reply, enqueue)
        else enqueue()
      })
    })
    sent.catch(() => {})
    return sent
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
    await Promise.all([...this.#queues].filter(([{ hub }]) => hub === (only ?? hub)).map(([, queue]) => queue.flush()))
  }

  async close (): Promise<void> {
    // A handler whose client has gone is no longer one that the server waits for.
    const waiting = new AbortController()
    await Promise.race([Promise.all(this.#awaitingReplies), sleep(closingPatience, undefined, waiting).catch(() => {})])
    waiting.abort()
    await Promise.all([...this.#queues.values()].map((queue) => queue.close(closingPatience)))
  }

  #afterReply (reply: FastifyReply, then: (failure: string | undefined) => void): void {
    const over = new Promise<void>((resolve) => afterReply(reply, (failure) => resolve(then(failure))))
    this.#awaitingReplies.add(over)
    void over.then(() => this.#awaitingReplies.delete(over))
  }

  readonly #report = (error: unknown, update: Update | undefined): void => {
    this.#log.error({ err: error, topics: update?.topics }, 'A broadcast was not published')
    new Promise((resolve) => resolve(this.#onError?.(error as Error, update)))
      .catch((err: unknown) => this.#log.error({ err }, 'onBroadcastError failed'))
  }
}

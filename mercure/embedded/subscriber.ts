import type { ServerResponse } from 'node:http'
import { Socket } from 'node:net'
import { isExact, type Matcher } from '../matching/matcher.js'
import type { Batch } from './batch.js'
import { noUsage } from './capacity/usage.js'
import type { HubEvent } from './event.js'
import type { TopicSet } from './topic-set.js'
import type { Holder } from './users/holder.js'

/** How long a stream that has been ended may take to be read, in milliseconds. */
const endGrace = 500

/** One open event stream. */
export class Subscriber {
  readonly matchers: readonly Matcher[]
  readonly response: ServerResponse
  /** Who it counts against. */
  readonly client: string
  readonly usage = noUsage()
  /** The last event that it has been considered for. */
  sequence = 0
  /** While it is reading the history, live events pass it by. */
  replaying = false
  gone = false
  /** Whether it is another process of the app that reads the hub's log, and no visitor. */
  isLogReader = false
  /** Whether its heartbeats tell it where the hub stands. */
  wantsCursors = false
  holder: Holder | undefined
  /** The JSON of its token's payload, if that is a page's and has one. */
  payload = ''
  pending: Batch | undefined
  expiry: NodeJS.Timeout | undefined
  readonly #grants: TopicSet
  readonly #socket: Socket | undefined

  /** The response's headers must have been flushed. */
  constructor (response: ServerResponse, matchers: readonly Matcher[], grants: TopicSet, client: string) {
    this.response = response
    this.client = client
    this.matchers = matchers
    this.#grants = grants
    // response.write() frames a chunk anew for each subscriber, in four writes. A shared chunk takes one.
    this.#socket = response.chunkedEncoding && response.socket instanceof Socket ? response.socket : undefined
  }

  mayRead (event: HubEvent): boolean {
    return !event.private || this.#grants.hasAny(event.topics)
  }

  /** The single topics that it has asked for and been granted. */
  get grantedTopics (): string[] {
    return this.matchers.filter(isExact).map(({ value }) => value).filter((topic) => this.#grants.has(topic))
  }

  /** Bytes written that the client has not taken yet. */
  get backlog (): number {
    return (this.#socket ?? this.response).writableLength
  }

  /** Says whether there is room for more. */
  write (batch: Batch): boolean {
    return this.#socket ? this.#socket.write(batch.chunk) : this.response.write(batch.bytes)
  }

  onceDrained (listener: () => void): void {
    const target = this.#socket ?? this.response
    target.once('drain', listener)
  }

  end (): void {
    const { response } = this
    const timer = setTimeout(() => response.destroy(), endGrace)
    response.once('close', () => clearTimeout(timer)).end()
  }
}

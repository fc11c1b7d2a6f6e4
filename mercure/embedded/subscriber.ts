import type { ServerResponse } from 'node:http'
import { Socket } from 'node:net'
import type { Matcher } from '../matching/matcher.js'
import type { Batch } from './batch.js'
import type { HubEvent } from './event.js'
import type { TopicSet } from './topic-set.js'

/** How long a stream that has been ended may take to be read, in milliseconds. */
const endGrace = 500

/** One open event stream. */
export class Subscriber {
  readonly matchers: readonly Matcher[]
  readonly response: ServerResponse
  /** The last event that it has been considered for. */
  sequence = 0
  /** While it is reading the history, live events pass it by. */
  replaying = false
  gone = false
  pending: Batch | undefined
  expiry: NodeJS.Timeout | undefined
  readonly #grants: TopicSet
  readonly #socket: Socket | undefined

  /** The response's headers must have been flushed. */
  constructor (response: ServerResponse, matchers: readonly Matcher[], grants: TopicSet) {
    this.response = response
    this.matchers = matchers
    this.#grants = grants
    // response.write() frames a chunk anew for each subscriber, in four writes. A shared chunk takes one.
    this.#socket = response.chunkedEncoding && response.socket instanceof Socket ? response.socket : undefined
  }

  mayRead (event: HubEvent): boolean {
    return !event.private || this.#grants.hasAny(event.topics)
  }

  /** Bytes written that the client has not taken yet. */
  get backlog (): number {
    return (this.#socket ?? this.response).writableLength
  }

  write (batch: Batch): void {
    if (this.#socket) this.#socket.write(batch.chunk)
    else this.response.write(batch.bytes)
  }

  end (): void {
    const { response } = this
    const timer = setTimeout(() => response.destroy(), endGrace)
    response.once('close', () => clearTimeout(timer)).end()
  }
}

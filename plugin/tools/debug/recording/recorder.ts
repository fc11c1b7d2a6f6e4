import type { FastifyReply, FastifyRequest } from 'fastify'
import type { HubLike } from '../../../../mercure/hubs/hub-interface.js'
import type { PublishMessage } from '../../../../mercure/hubs/publish-channel.js'
import type { Update } from '../../../../mercure/updates/update.js'
import type { Hubs } from '../../../hubs/hubs.js'
import { secretsOfHubs, secretsOfRequest } from './known-secrets.js'
import {
  describeError,
  type Detail,
  type FailureRecord,
  type HubRecord,
  limits,
  listItems,
  remember,
  type RequestRecord
} from './records.js'
import { maskUrl, redact } from './redact.js'

/** What one app has done lately. Text is redacted on its way in, so no secret is held in a record. */
export class Recorder {
  readonly requests: RequestRecord[] = []
  readonly failedBroadcasts: FailureRecord[] = []
  readonly hubs: ReadonlyMap<HubLike, HubRecord>
  readonly #details = new WeakMap<FastifyRequest, Detail[]>()
  readonly #finished = new WeakSet<FastifyRequest>()
  readonly #secrets: string[]

  constructor (hubs: Hubs) {
    this.hubs = new Map(hubs.all.map(({ hub }) => [hub, { count: 0, failures: 0, duration: 0, bytes: 0, updates: [] }]))
    this.#secrets = secretsOfHubs(hubs)
  }

  clean (text: string, limit = limits.line, secrets: string[] = []): string {
    return redact(text, [...this.#secrets, ...secrets], limit)
  }

  /** Details can come before or after the reply. Those of another app's request are never listed, and go with it. */
  add (request: FastifyRequest, details: readonly Detail[]): void {
    if (details.length === 0) return
    const kept = this.#detailsOf(request)
    const secrets = secretsOfRequest(request)
    for (const { kind, text, content, isTrouble } of details) {
      const count = kept.filter((detail) => detail.kind === kind).length
      if (count === limits.items) kept.push({ kind, text: `More are not kept; the limit is ${limits.items}` })
      if (count >= limits.items) continue
      const cleanContent = content && this.clean(content, limits.content, secrets)
      kept.push({ kind, isTrouble, text: this.clean(text, limits.content, secrets), content: cleanContent })
    }
  }

  finish ({ request, statusCode, elapsedTime }: FastifyReply): void {
    if (this.#finished.has(request)) return
    this.#finished.add(request)
    const frame = request.headers['turbo-frame']
    remember(this.requests, {
      time: new Date(),
      method: request.method,
      url: this.clean(maskUrl(request.url), limits.line, secretsOfRequest(request)),
      status: statusCode,
      duration: elapsedTime,
      frame: frame && this.clean(String(frame)),
      details: this.#detailsOf(request)
    })
  }

  published (message: PublishMessage): void {
    const { update, duration, delivery } = message
    const record = this.hubs.get(message.hub)
    if (record === undefined) return
    const { topics, data, id, type, retry, private: isPrivate } = update
    const error = 'error' in message ? this.clean(describeError(message.error), limits.content) : undefined
    const bytes = Buffer.byteLength(data)
    const eventId = message.id ?? id

    record.count++
    record.duration += duration
    record.bytes += bytes
    if (error !== undefined) record.failures++
    remember(record.updates, {
      time: new Date(),
      topics: this.clean(listItems(topics), limits.content),
      private: isPrivate,
      id: eventId && this.clean(eventId),
      type: type && this.clean(type),
      retry,
      data: this.clean(data, limits.content),
      bytes,
      duration,
      error,
      delivery
    })
  }

  broadcastFailed (error: unknown, update: Update | undefined): void {
    const text = `${update ? `To ${listItems(update.topics)} → ` : ''}${describeError(error)}`
    remember(this.failedBroadcasts, { time: new Date(), text: this.clean(text, limits.content) })
  }

  #detailsOf (request: FastifyRequest): Detail[] {
    if (!this.#details.has(request)) this.#details.set(request, [])
    return this.#details.get(request)!
  }
}

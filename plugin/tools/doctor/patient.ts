import { randomUUID } from 'node:crypto'
import { answerFailure } from '../../../mercure/hubs/http/failures.js'
import type { Hub } from '../../../mercure/hubs/http/hub.js'
import { protocolFor } from '../../../mercure/protocol/versions.js'
import { subscribeUrl } from '../../../mercure/updates/subscribe-url.js'
import { Update } from '../../../mercure/updates/update.js'
import type { Answer, Probe } from './probe.js'
import { Problem } from './report.js'

/** The hub under examination, and the things that several checks ask of it. */
export class Patient {
  readonly hub: Hub
  readonly probe: Probe
  // Nobody else is granted or listening for these, so a production hub can be examined.
  readonly #granted = `urn:fastify-turbo:doctor:${randomUUID()}`
  readonly #withheld = `${this.#granted}:withheld`
  readonly #appOrigin: string | undefined

  constructor (hub: Hub, probe: Probe, appOrigin: string | undefined) {
    this.hub = hub
    this.probe = probe
    this.#appOrigin = appOrigin
  }

  token (): Promise<string> {
    return this.hub.subscriberToken({ subscribe: this.#granted, lifetime: 300, origin: this.#appOrigin })
  }

  /** Publishes with no token, which every hub refuses in the manner of its protocol. */
  knock (url: string): Promise<Answer> {
    const headers = { 'content-type': 'application/x-www-form-urlencoded' }
    return this.probe.ask(url, { method: 'POST', headers, body: `topic=${encodeURIComponent(this.#withheld)}&private=on` })
  }

  /** Publishes a private update, and gives its data. */
  async publish (topic = this.#granted): Promise<string> {
    const marker = randomUUID()
    await this.hub.publish(new Update(topic, marker, { private: true }))
    return marker
  }

  subscribe (url: string, headers: Record<string, string> = {}, method: 'GET' | 'OPTIONS' = 'GET'): Promise<Answer> {
    const query = subscribeUrl(this.hub, [this.#granted, this.#withheld]).slice(this.hub.publicUrl.length)
    return this.probe.ask(url + query, { method, headers: { accept: 'text/event-stream', ...headers } })
  }

  /** Subscribes as the page script does. A refusal throws. */
  async listen (url: string, headers: Record<string, string> = {}): Promise<Required<Answer>> {
    const token = await this.token()
    const answer = await this.subscribe(url, { ...headers, authorization: `Bearer ${token}` })
    if (answer.readUntil) return answer as Required<Answer>
    if (answer.status === 401) {
      throw new Problem('MERCURE_UNAUTHORIZED', `The hub at ${url} takes the publisher's token and refuses a subscriber's`, 'Give the hub the same key for subscribers as for publishers, or the app jwt.subscriber; and see that no proxy drops the Authorization header')
    }
    throw answerFailure(answer, { url, protocol: protocolFor(this.hub.protocol), token })
  }

  /** Whether a private update reaches a stream. One that its token does not grant must not. */
  async delivers ({ readUntil }: Required<Answer>): Promise<boolean> {
    // A hub keeps its order, so the second update shows that the first is not merely late.
    const [withheld, granted] = [await this.publish(this.#withheld), await this.publish()]
    const received = await readUntil(granted)
    if (!received.includes(withheld)) return received.includes(granted)
    throw new Problem('TURBO_DOCTOR_NOT_PRIVATE', 'The hub gave a private update to a subscriber whose token does not grant it', "Check for a proxy that replaces the subscriber's token, and publish nothing private until this passes")
  }
}

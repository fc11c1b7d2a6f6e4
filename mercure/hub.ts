import type { Dispatcher } from 'undici'
import { Deadline } from './deadline.js'
import { type CommonOptions, commonOptionNames, withEnvironment } from './environment.js'
import { MercureError } from './errors.js'
import { answerFailure, closed, connectionFailure, noSubscriptions } from './failures.js'
import type { MercureHub, PublishOptions } from './hub-interface.js'
import { hubUrl } from './hub-url.js'
import type { Protocol, Subscriptions } from './protocol/protocol.js'
import { protocolFor } from './protocol/versions.js'
import { announced } from './publish-channel.js'
import { publisherToken, type TokenSource } from './publisher-token.js'
import { backoff, retryAfter } from './retry.js'
import { assertKnown, invalidConfig, wholeNumber } from './settings.js'
import { credentialsOf, SigningHub } from './signing-hub.js'
import { matchersFor } from './subscribe-url.js'
import type { Selector } from './topics.js'
import { type HubRequest, type HubResponse, Transport, wasStaleSocket } from './transport.js'
import { assertFits, encodeUpdate } from './update-body.js'
import type { Update } from './update.js'

export interface HubOptions extends CommonOptions {
  /** Where this process reaches the hub. Default `MERCURE_URL`. */
  url?: string | URL
  /** How long a publish may take in all, retries included, in milliseconds. Default 5000. */
  timeout?: number
  /** How often to try again when the hub surely did not take an update. Default: as often as `timeout` allows. */
  retries?: number
  /** How many publishes may be under way or waiting. Default 10,000. */
  maxPending?: number
  /** The certificates of the authorities to trust for this hub, as PEM. */
  ca?: string | Buffer | Array<string | Buffer>
  /** An undici dispatcher to send through, such as a proxy agent. It is yours to close. */
  dispatcher?: Dispatcher
}

export const hubOptionNames = [...commonOptionNames, 'url', 'timeout', 'retries', 'maxPending', 'ca', 'dispatcher']

interface Call<Result> extends Omit<HubRequest, 'token'> {
  tokens: TokenSource
  topics?: readonly string[]
  signal?: AbortSignal
  /** Gives the result, or nothing if this is not the answer hoped for. */
  read (response: HubResponse): Result | undefined
}

/**
 * A client of a Mercure hub.
 *
 * @example
 * const hub = new Hub({ url: 'https://hub.example.com', jwt: { secret } })
 * const id = await hub.publish(new Update('https://example.com/books/1', { status: 'OutOfStock' }))
 */
export class Hub extends SigningHub implements MercureHub {
  readonly #protocol: Protocol
  readonly #path: string
  readonly #timeout: number
  readonly #retries: number
  readonly #maxPending: number
  readonly #tokens: TokenSource
  readonly #transport: Transport
  #cursor: string | undefined
  #pending = 0
  #closing: Promise<void> | undefined
  #onIdle: (() => void) | undefined

  constructor (options: HubOptions = {}) {
    assertKnown('new Hub()', options, hubOptionNames)
    options = withEnvironment(options)
    const url = hubUrl('url (MERCURE_URL)', options.url)
    if (url === undefined) throw invalidConfig('The hub has no URL', 'Set MERCURE_URL, or give the url option')
    super(url, options)

    const { ca, dispatcher } = options
    if (ca !== undefined && dispatcher !== undefined) {
      throw invalidConfig('The ca option has no effect on a dispatcher of your own', "Put it in the dispatcher's connect option")
    }
    if (ca !== undefined && ![ca].flat().every((pem) => pem.includes('-----BEGIN'))) {
      throw invalidConfig('The ca option is not a certificate in PEM format', "Give the file's contents, not its name")
    }
    const { origin, pathname } = new URL(url)
    this.#protocol = protocolFor(this.protocol)
    this.#path = pathname
    this.#timeout = wholeNumber('timeout', options.timeout, 5000)
    this.#retries = wholeNumber('retries', options.retries, Infinity, 0)
    this.#maxPending = wholeNumber('maxPending', options.maxPending, 10000)
    this.#tokens = publisherToken(options.jwt!, credentialsOf(this)!, this.#protocol, this.#timeout)
    this.#transport = new Transport(origin, { ca, dispatcher, timeout: this.#timeout })
  }

  /** The id of the last update that this client published. */
  get cursor (): string | undefined {
    return this.#cursor
  }

  /** Resolves to the update's id once the hub has it. */
  publish (update: Update, options?: PublishOptions): Promise<string> {
    return announced(this, update, async () => {
      const body = encodeUpdate(update)
      assertFits(body, this.maxUpdateSize, update, this.url)
      return this.#cursor = await this.#call({
        method: 'POST',
        path: this.#path,
        body,
        maxAnswerSize: 4096,
        tokens: this.#tokens,
        topics: update.topics,
        signal: options?.signal,
        read: (response) => readId(response, update)
      })
    })
  }

  /**
   * Who is connected, on a hub that has subscriptions switched on.
   *
   * @example
   * const { subscriptions } = await hub.subscriptions('board/1')
   */
  async subscriptions (topic?: Selector): Promise<Subscriptions> {
    const [matcher] = matchersFor(this.#protocol, topic)
    const canSign = credentialsOf(this)!.canSign('subscriber')
    return this.#call({
      method: 'GET',
      path: `${this.#path}/subscriptions${matcher ? this.#protocol.subscriptionsPath(matcher) : ''}`,
      maxAnswerSize: 64 * 1024 * 1024,
      tokens: canSign ? { get: () => this.subscriberToken({ subscribe: '*', lifetime: 60 }) } : this.#tokens,
      read: ({ status, headers, body }) => {
        if (status === 404) throw noSubscriptions(this.url, status)
        try {
          return this.#protocol.readSubscriptions(JSON.parse(body) as Record<string, unknown>, String(headers.link))
        } catch {
          return undefined
        }
      }
    })
  }

  override async ready (): Promise<void> {
    await Promise.all([super.ready(), this.#transport.open()])
  }

  /** Waits for publishes under way, then frees the connections. */
  close (): Promise<void> {
    return this.#closing ??= new Promise<void>((resolve) => {
      if (this.#pending === 0) resolve()
      else this.#onIdle = resolve
    }).then(() => this.#transport.close())
  }

  async #call<Result> (call: Call<Result>): Promise<Result> {
    const { url } = this
    if (this.#closing) throw closed(url)
    if (Math.max(this.#pending, this.#transport.held) >= this.#maxPending) {
      throw new MercureError('MERCURE_QUEUE_FULL', `${this.#maxPending} publishes are already waiting for the hub at ${url}`, {
        url,
        hint: 'This one was not sent. Await publishes in batches, or raise maxPending'
      })
    }

    const deadline = new Deadline(url, this.#timeout, call.signal)
    const { method, path, body, maxAnswerSize, tokens } = call
    let [tries, resent, askedAgain] = [0, false, false]
    this.#pending++
    try {
      for (;;) {
        const next = tokens.get()
        const token = typeof next === 'string' ? next : await deadline.race(next)
        let response: HubResponse | undefined
        let failure: MercureError
        try {
          response = await this.#transport.send({ method, path, token, body, maxAnswerSize }, deadline)
          const result = call.read(response)
          if (result !== undefined) return result
          failure = answerFailure(response, { url, protocol: this.#protocol, token, topics: call.topics })
        } catch (error) {
          failure = connectionFailure(url, error)
        }

        if (!resent && wasStaleSocket(failure.cause)) {
          resent = true
        } else if (!askedAgain && failure.status === 401 && tokens.forget) {
          askedAgain = true
          tokens.forget(token)
        } else {
          const notTaken = failure.code === 'MERCURE_UNREACHABLE' || failure.code === 'MERCURE_HUB_BUSY'
          const wait = Math.max(backoff(tries), response ? retryAfter(response) : 0)
          // With no time for another try, the cause says more than a timeout would.
          if (!notTaken || tries++ >= this.#retries || wait + 50 >= deadline.left) throw failure
          await deadline.sleep(wait)
        }
      }
    } finally {
      deadline.clear()
      if (--this.#pending === 0) this.#onIdle?.()
    }
  }
}

function readId ({ status, headers, body }: HubResponse, update: Update): string | undefined {
  if (status < 200 || status > 299) return undefined
  const id = body.trim()
  if (id === update.id) return id
  const isPage = /html|json/.test(String(headers['content-type'])) && !id.startsWith('urn:')
  return isPage || !/^[^<{\r\n][^\r\n]{0,1023}$/.test(id) ? undefined : id
}

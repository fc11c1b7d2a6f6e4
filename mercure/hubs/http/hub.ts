import type { Dispatcher } from 'undici'
import { publisherToken, type TokenSource } from '../../auth/publisher-token.js'
import { MercureError } from '../../errors.js'
import { matchersFor } from '../../protocol/matchers.js'
import type { Protocol, Subscriptions } from '../../protocol/protocol.js'
import { protocolFor } from '../../protocol/versions.js'
import { assertKnown, invalidConfig, wholeNumber } from '../../settings.js'
import type { Selector } from '../../updates/topics.js'
import { assertFits, encodeUpdate } from '../../updates/update-body.js'
import type { Update } from '../../updates/update.js'
import { type CommonOptions, commonOptionNames, withEnvironment } from '../environment.js'
import type { MercureHub, PublishOptions } from '../hub-interface.js'
import { setLog } from '../hub-log.js'
import { hubUrl } from '../hub-url.js'
import { listVisitors } from '../list-visitors.js'
import { announced } from '../publish-channel.js'
import { credentialsOf, SigningHub } from '../signing-hub.js'
import { connectionOptions } from './connection-options.js'
import { Deadline } from './deadline.js'
import { answerFailure, closed, connectionFailure, noSubscriptions } from './failures.js'
import { type HubRequest, type HubResponse, HubPool, wasStaleSocket } from './pool.js'
import { RemoteLog } from './remote-log.js'
import { backoff, Pause } from './retry.js'

/** The options of `new Hub()`: where the hub is, its keys, and how patient a publish is. */
export interface HubOptions extends CommonOptions {
  /** Where this process reaches the hub. Default `MERCURE_URL`. */
  url?: string | URL
  /** How long a publish may take in all, retries included, in milliseconds. Default 5000. */
  timeout?: number
  /** How often to try again when the hub surely did not take an update. Default: as often as `timeout` allows. */
  retries?: number
  /** How many publishes may be under way or waiting. Default 10,000. */
  maxPending?: number
  /** How many bytes their encoded bodies may have in all. Default 32 MiB. */
  maxPendingBytes?: number
  /** The certificates of the authorities to trust for this hub, as PEM. */
  ca?: string | Buffer | Array<string | Buffer>
  /** An undici dispatcher to send through, such as a proxy agent. It is yours to close. */
  dispatcher?: Dispatcher
}

export const hubOptionNames = [...commonOptionNames, 'url', 'timeout', 'retries', 'maxPending', 'maxPendingBytes', 'ca', 'dispatcher']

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
  readonly #maxPendingBytes: number
  readonly #tokens: TokenSource
  readonly #pool: HubPool
  readonly #log: RemoteLog
  #pending = 0
  #pendingBytes = 0
  #closing: Promise<void> | undefined
  #onIdle: (() => void) | undefined

  constructor (options: HubOptions = {}) {
    assertKnown('new Hub()', options, hubOptionNames)
    options = withEnvironment(options)
    const url = hubUrl('url (MERCURE_URL)', options.url)
    if (url === undefined) throw invalidConfig('The hub has no URL', 'Set MERCURE_URL, or give the url option')
    super(url, options)

    const { origin, pathname } = new URL(url)
    this.#protocol = protocolFor(this.protocol)
    this.#path = pathname
    this.#timeout = wholeNumber('timeout', options.timeout, 5000)
    this.#retries = wholeNumber('retries', options.retries, Infinity, 0)
    this.#maxPending = wholeNumber('maxPending', options.maxPending, 10000)
    this.#maxPendingBytes = wholeNumber('maxPendingBytes', options.maxPendingBytes, 32 * 1024 * 1024)
    this.#tokens = publisherToken(options.jwt!, credentialsOf(this)!, this.#protocol, this.#timeout)
    const poolOptions = { ...connectionOptions(options), timeout: this.#timeout }
    this.#pool = new HubPool(origin, { ...poolOptions, pause: new Pause(url) })
    this.#log = new RemoteLog({
      url,
      protocol: this.#protocol,
      pool: new HubPool(origin, { ...poolOptions, pause: new Pause(url) }),
      timeout: this.#timeout,
      token: (grants) => this.subscriberToken(grants),
      publish: (update, signal) => this.#post(update, signal),
      onWarning: options.onWarning ?? ((message) => process.emitWarning(message, 'MercureWarning'))
    })
    if (credentialsOf(this)!.canSign('subscriber')) setLog(this, this.#log)
  }

  /** The id of the last update that this client has published or, in an app that serves live pages, heard of. */
  get cursor (): string | undefined {
    return this.#log.position
  }

  /** Resolves to the update's id once the hub has it. */
  publish (update: Update, options?: PublishOptions): Promise<string> {
    return announced(this, update, async () => {
      const id = await this.#post(update, options?.signal)
      this.#log.notePublished(id)
      return id
    })
  }

  /**
   * Who is connected, on a hub that has subscriptions switched on.
   *
   * @example
   * const { subscriptions } = await hub.subscriptions('board/1')
   */
  subscriptions (topic?: Selector): Promise<Subscriptions> {
    return listVisitors(this.#protocol, topic, (selector) => this.#list(selector))
  }

  #list (topic?: Selector): Promise<Subscriptions> {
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
    await Promise.all([super.ready(), this.#pool.open()])
  }

  /** Waits for publishes under way, then frees the connections. */
  close (): Promise<void> {
    return this.#closing ??= this.#close()
  }

  async #close (): Promise<void> {
    const idle = new Promise<void>((resolve) => {
      if (this.#pending === 0) resolve()
      else this.#onIdle = resolve
    })
    await Promise.all([this.#log.close(), idle])
    await this.#pool.close()
  }

  #post (update: Update, signal?: AbortSignal): Promise<string> {
    this.#protocol.checkUpdate(update)
    const body = encodeUpdate(update)
    assertFits(body, this.maxUpdateSize, update, this.url)
    return this.#call({
      method: 'POST',
      path: this.#path,
      body,
      maxAnswerSize: 4096,
      tokens: this.#tokens,
      topics: update.topics,
      signal,
      read: (response) => readId(response, update)
    })
  }

  #assertRoomFor (size: number): void {
    const { url } = this
    const full = (what: string, option: string): MercureError =>
      new MercureError('MERCURE_QUEUE_FULL', `${what} are already waiting for the hub at ${url}`, {
        url,
        hint: `This one was not sent. Await publishes in batches, or raise ${option}`
      })
    if (Math.max(this.#pending, this.#pool.held) >= this.#maxPending) throw full(`${this.#maxPending} publishes`, 'maxPending')
    // An update that waits alone is bounded by maxUpdateSize.
    const bytes = Math.max(this.#pendingBytes, this.#pool.heldBytes)
    if (bytes > 0 && bytes + size > this.#maxPendingBytes) throw full(`${bytes} bytes of updates`, 'maxPendingBytes')
  }

  async #call<Result> (call: Call<Result>): Promise<Result> {
    const { url } = this
    if (this.#closing) throw closed(url)
    const size = call.body?.length ?? 0
    this.#assertRoomFor(size)

    const deadline = new Deadline(url, this.#timeout, call.signal)
    const { method, path, body, maxAnswerSize, tokens } = call
    const { pause } = this.#pool
    let [tries, resent, askedAgain] = [0, false, false]
    this.#pending++
    this.#pendingBytes += size
    try {
      for (;;) {
        if (pause.left > 0) await pause.waitOut(deadline)
        const next = tokens.get()
        const token = typeof next === 'string' ? next : await deadline.race(next)
        let failure: MercureError
        try {
          const response = await this.#pool.send({ method, path, token, body, maxAnswerSize }, deadline)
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
          const wait = Math.max(backoff(tries), pause.left)
          // With no time for another try, the cause says more than a timeout would.
          if (!notTaken || tries++ >= this.#retries || wait + 50 >= deadline.left) throw failure
          await deadline.sleep(wait)
        }
      }
    } finally {
      deadline.clear()
      this.#pendingBytes -= size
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

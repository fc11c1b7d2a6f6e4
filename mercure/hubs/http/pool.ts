import type * as Undici from 'undici'
import type { Dispatcher } from 'undici'
import type { Deadline } from './deadline.js'
import type { Pause } from './retry.js'

export interface HubRequest {
  method: 'GET' | 'POST'
  path: string
  token: string
  body?: string
  /** How much of the answer is kept, in bytes. */
  maxAnswerSize: number
}

export interface HubResponse {
  status: number
  headers: Record<string, string | string[] | undefined>
  body: string
}

export interface PoolOptions {
  ca?: string | Buffer | Array<string | Buffer>
  dispatcher?: Dispatcher
  timeout: number
  pause: Pause
}

/** Sockets to one hub, at most. */
export const poolSize = 32

const staleSocketErrors = new WeakSet<object>()

/** Whether a request died unanswered on a connection that had served others, which the hub may have been closing. */
export const wasStaleSocket = (error: unknown): boolean => staleSocketErrors.has(error as object)

// By its file, because Bun answers the bare name with a stand-in whose pools cannot send.
const loadUndici = async (): Promise<typeof Undici> => (await import('undici/index.js')).default as typeof Undici

/** Sends requests to one origin over a pool of connections. */
export class HubPool {
  /** Requests that undici holds, those that nobody waits for any more among them. */
  held = 0
  /** The size of their bodies. */
  heldBytes = 0
  readonly pause: Pause
  readonly #origin: string
  readonly #options: PoolOptions
  #dispatcher: Dispatcher | undefined
  #pool: Promise<Dispatcher> | undefined

  constructor (origin: string, options: PoolOptions) {
    this.#origin = origin
    this.#options = options
    this.pause = options.pause
    this.#dispatcher = options.dispatcher
  }

  /** Undici takes a while to load, and an app with the embedded hub never needs it. */
  async open (): Promise<Dispatcher> {
    return this.#dispatcher ??= await (this.#pool ??= loadUndici().then(({ Pool, buildConnector }) => {
      const connector = buildConnector({ ca: this.#options.ca, timeout: this.#options.timeout })
      return new Pool(this.#origin, {
        connections: poolSize,
        connect: (options, done) => connector(options, (...result) => {
          const socket = result[1]
          socket?.prependListener('error', (error) => socket.bytesRead > 0 && staleSocketErrors.add(error))
          done(...result)
        })
      })
    }))
  }

  send (request: HubRequest, deadline: Deadline): Promise<HubResponse> {
    const dispatcher = this.#dispatcher
    if (dispatcher === undefined) return deadline.race(this.open()).then(() => this.send(request, deadline))

    const { method, path, token, body } = request
    const headers = ['authorization', `Bearer ${token}`]
    if (body !== undefined) headers.push('content-type', 'application/x-www-form-urlencoded')
    return new Promise((resolve, reject) => {
      deadline.throwIfOver()
      this.held++
      this.heldBytes += body?.length ?? 0
      const exchange = new Exchange(this, request, deadline, resolve, reject)
      try {
        dispatcher.dispatch({ origin: this.#origin, method, path, headers, body }, exchange)
      } catch (error) {
        // An interceptor of the app's may throw, and then undici tells the exchange nothing.
        exchange.onError(error as Error)
      }
    })
  }

  /** Frees the pool. A dispatcher that the app gave is the app's to close. */
  async close (): Promise<void> {
    await (await this.#pool)?.destroy()
  }
}

type Controller = Pick<Dispatcher.DispatchController, 'abort'>

/** Collects one answer. Handling undici's events directly spares a stream for every publish. */
class Exchange implements Dispatcher.DispatchHandler {
  readonly #pool: HubPool
  readonly #deadline: Deadline
  readonly #resolve: (response: HubResponse) => void
  readonly #reject: (error: unknown) => void
  readonly #size: number
  #room: number
  #isReleased = false
  #controller: Controller | undefined
  #response: HubResponse | undefined
  readonly #chunks: Buffer[] = []

  constructor (
    pool: HubPool,
    request: HubRequest,
    deadline: Deadline,
    resolve: (response: HubResponse) => void,
    reject: (error: unknown) => void
  ) {
    this.#pool = pool
    this.#size = request.body?.length ?? 0
    this.#room = request.maxAnswerSize
    this.#deadline = deadline
    this.#resolve = resolve
    this.#reject = reject
    deadline.onOver = (error) => {
      reject(error)
      this.#controller?.abort(error)
    }
  }

  onRequestStart (controller: Controller): void {
    this.#controller = controller
    // A request that waited in the pool past its deadline, or into a pause, must not go out after all.
    if (this.#deadline.error) controller.abort(this.#deadline.error)
    else if (this.#pool.pause.left > 0) controller.abort(this.#pool.pause.failure())
  }

  onResponseStart (_controller: unknown, status: number, headers: HubResponse['headers']): void {
    this.#response = { status, headers, body: '' }
    this.#pool.pause.note(status, headers)
  }

  onResponseData (controller: Controller | undefined, chunk: Buffer): void {
    this.#chunks.push(chunk)
    if ((this.#room -= chunk.length) >= 0) return
    this.#answer()
    controller?.abort(new Error('The answer is too long'))
  }

  onResponseEnd (): void {
    this.#release()
    this.#answer()
  }

  onResponseError (_controller: unknown, error: Error & { socket?: { bytesRead?: number } }): void {
    this.#release()
    if (this.#response) staleSocketErrors.delete(error)
    else if (error.socket?.bytesRead) staleSocketErrors.add(error)
    this.#reject(error)
  }

  // Up to version 6, undici knows a handler by the next five names. Later ones prefer those above.

  onConnect (abort: Controller['abort']): void {
    this.onRequestStart({ abort })
  }

  onHeaders (status: number, raw: Buffer[]): boolean {
    const headers: HubResponse['headers'] = {}
    for (let index = 0; index < raw.length; index += 2) {
      const name = String(raw[index]).toLowerCase()
      headers[name] = [headers[name] ?? [], raw[index + 1]!.toString('latin1')].flat().join(', ')
    }
    this.onResponseStart(undefined, status, headers)
    return true
  }

  onData (chunk: Buffer): boolean {
    this.onResponseData(this.#controller, chunk)
    return true
  }

  onComplete (): void {
    this.onResponseEnd()
  }

  onError (error: Error): void {
    this.onResponseError(undefined, error)
  }

  #release (): void {
    if (this.#isReleased) return
    this.#isReleased = true
    this.#pool.held--
    this.#pool.heldBytes -= this.#size
  }

  #answer (): void {
    const chunks = this.#chunks
    this.#controller = undefined
    this.#response!.body = (chunks.length === 1 ? chunks[0]! : Buffer.concat(chunks)).toString()
    this.#resolve(this.#response!)
  }
}

import type { Dispatcher } from 'undici'
import type { Deadline } from './deadline.js'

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

export interface TransportOptions {
  ca?: string | Buffer | Array<string | Buffer>
  dispatcher?: Dispatcher
  timeout: number
}

/** Sockets to one hub, at most. */
export const poolSize = 32

const staleSocketErrors = new WeakSet<object>()

/** Whether a request died unanswered on a connection that had served others, which the hub may have been closing. */
export const wasStaleSocket = (error: unknown): boolean => staleSocketErrors.has(error as object)

/** Sends requests to one origin over a pool of connections. */
export class Transport {
  /** Requests that undici holds, those that nobody waits for any more among them. */
  held = 0
  readonly #origin: string
  readonly #options: TransportOptions
  #dispatcher: Dispatcher | undefined
  #pool: Promise<Dispatcher> | undefined

  constructor (origin: string, options: TransportOptions) {
    this.#origin = origin
    this.#options = options
    this.#dispatcher = options.dispatcher
  }

  /** Undici takes a while to load, and an app with the embedded hub never needs it. */
  async open (): Promise<Dispatcher> {
    return this.#dispatcher ??= await (this.#pool ??= import('undici').then(({ Pool, buildConnector }) => {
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
      dispatcher.dispatch(
        { origin: this.#origin, method, path, headers, body },
        new Exchange(this, request.maxAnswerSize, deadline, resolve, reject)
      )
    })
  }

  /** Frees the pool. A dispatcher that the app gave is the app's to close. */
  async close (): Promise<void> {
    await (await this.#pool)?.destroy()
  }
}

/** Collects one answer. Handling undici's events directly spares a stream for every publish. */
class Exchange implements Dispatcher.DispatchHandler {
  readonly #transport: Transport
  readonly #deadline: Deadline
  readonly #resolve: (response: HubResponse) => void
  readonly #reject: (error: unknown) => void
  #room: number
  #controller: Dispatcher.DispatchController | undefined
  #response: HubResponse | undefined
  readonly #chunks: Buffer[] = []

  constructor (
    transport: Transport,
    room: number,
    deadline: Deadline,
    resolve: (response: HubResponse) => void,
    reject: (error: unknown) => void
  ) {
    this.#transport = transport
    this.#room = room
    this.#deadline = deadline
    this.#resolve = resolve
    this.#reject = reject
    deadline.onOver = (error) => {
      reject(error)
      this.#controller?.abort(error)
    }
  }

  onRequestStart (controller: Dispatcher.DispatchController): void {
    this.#controller = controller
    // A request that waited in the pool past its deadline must not go out after all.
    if (this.#deadline.error) controller.abort(this.#deadline.error)
  }

  onResponseStart (_controller: unknown, status: number, headers: HubResponse['headers']): void {
    this.#response = { status, headers, body: '' }
  }

  onResponseData (controller: Dispatcher.DispatchController, chunk: Buffer): void {
    this.#chunks.push(chunk)
    if ((this.#room -= chunk.length) >= 0) return
    this.#answer()
    controller.abort(new Error('The answer is too long'))
  }

  onResponseEnd (): void {
    this.#transport.held--
    this.#answer()
  }

  onResponseError (_controller: unknown, error: Error & { socket?: { bytesRead?: number } }): void {
    this.#transport.held--
    if (this.#response) staleSocketErrors.delete(error)
    else if (error.socket?.bytesRead) staleSocketErrors.add(error)
    this.#reject(error)
  }

  #answer (): void {
    const chunks = this.#chunks
    this.#controller = undefined
    this.#response!.body = (chunks.length === 1 ? chunks[0]! : Buffer.concat(chunks)).toString()
    this.#resolve(this.#response!)
  }
}

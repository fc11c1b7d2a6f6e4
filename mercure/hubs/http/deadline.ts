import { MercureError } from '../../errors.js'

/** The time that one call may take, over all its steps. It is far cheaper than an AbortSignal for each publish. */
export class Deadline {
  /** Why it is over, once it is. */
  error: MercureError | undefined
  /** Interrupts the step under way. */
  onOver: ((error: MercureError) => void) | undefined
  readonly #endsAt: number
  readonly #timer: NodeJS.Timeout
  readonly #signal: AbortSignal | undefined
  readonly #url: string

  constructor (url: string, timeout: number, signal?: AbortSignal) {
    this.#url = url
    this.#endsAt = performance.now() + timeout
    this.#signal = signal
    if (signal?.aborted) this.handleEvent()
    else signal?.addEventListener('abort', this)
    this.#timer = setTimeout(() => this.#end(new MercureError('MERCURE_TIMEOUT', `The hub at ${url} did not answer within ${timeout} ms`, {
      url,
      hint: 'An update may still have arrived. Check the hub, the network and any token provider, or raise timeout'
    })), timeout)
  }

  /** In milliseconds. */
  get left (): number {
    return this.#endsAt - performance.now()
  }

  /** The signal's listener. */
  handleEvent (): void {
    this.#end(aborted(this.#url, this.#signal!))
  }

  throwIfOver (): void {
    if (this.error) throw this.error
  }

  race<Result> (step: Promise<Result>): Promise<Result> {
    return new Promise((resolve, reject) => {
      this.onOver = reject
      step.then(resolve, reject)
      this.throwIfOver()
    })
  }

  async sleep (milliseconds: number): Promise<void> {
    let timer: NodeJS.Timeout
    const elapsed = new Promise((resolve) => { timer = setTimeout(resolve, milliseconds) })
    await this.race(elapsed).finally(() => clearTimeout(timer))
  }

  clear (): void {
    clearTimeout(this.#timer)
    this.#signal?.removeEventListener('abort', this)
  }

  #end (error: MercureError): void {
    this.error ??= error
    this.onOver?.(this.error)
  }
}

export function aborted (url: string, signal: AbortSignal): MercureError {
  return new MercureError('MERCURE_ABORTED', 'The publish was aborted by its signal', {
    url,
    cause: signal.reason,
    hint: 'If the update was already sent, it may still arrive'
  })
}

/** Stops waiting for a step of a publish when its signal aborts. The step itself goes on. */
export function unlessAborted (step: Promise<void>, url: string, signal: AbortSignal | undefined): Promise<void> {
  if (signal === undefined) return step
  return new Promise((resolve, reject) => {
    const onAbort = (): void => reject(aborted(url, signal))
    if (signal.aborted) onAbort()
    signal.addEventListener('abort', onAbort)
    void step.then(resolve, reject).finally(() => signal.removeEventListener('abort', onAbort))
  })
}

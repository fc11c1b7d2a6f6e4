import { setImmediate as nextTurn } from 'node:timers/promises'
import type { FastifyReply } from 'fastify'
import { hasClientLeft } from '../../lifecycle/reply-end.js'
import { stateOf } from '../../lifecycle/request-state.js'
import { listStreams } from '../../streams/markup.js'
import { Flashes, type Streams } from '../../streams/stream.js'
import { leavesPage } from '../redirects.js'
import type { RenderReply } from '../stream-reply.js'
import { iterate } from './iterate.js'
import { forgetSavedFlashes, hasPendingFlashes } from './saved-flashes.js'

/** An iterator that never waits must still let other requests have their turn, after this many values. */
const valuesPerTurn = 100

/** Turns what an app's iterator yields into the markup of a reply, one value at a time. */
export class Chunks {
  readonly #reply: FastifyReply
  readonly #source: AsyncIterable<Streams>
  readonly #render: RenderReply
  #iterator: AsyncIterator<Streams> | undefined
  #state: 'before the first' | 'sending' | 'over' = 'before the first'
  #values = 0
  /** Whether the page is about to load, and so shows the flash messages itself. */
  #leavesPage = false
  /** Whether the session was saved, as the reply began, with messages in it. */
  #hasSavedFlashes = false

  constructor (reply: FastifyReply, source: AsyncIterable<Streams>, render: RenderReply) {
    this.#reply = reply
    this.#source = source
    this.#render = render
  }

  /** Gives the next markup, which is never empty, or nothing at the end. */
  async next (): Promise<string | undefined> {
    try {
      while (this.#state !== 'over') {
        const markup = await this.#step()
        if (markup !== '') return await this.#finish(markup)
      }
    } catch (error) {
      // An iterator may well fail because it has been stopped, as by an AbortError.
      if (this.#state === 'over' && hasClientLeft(this.#reply) && isAbort(error)) return undefined
      this.stop()
      throw error
    }
  }

  /** Ends the iterator, so that its `finally` blocks run. */
  stop (): void {
    if (this.#state === 'over') return
    this.#state = 'over'
    new Promise((resolve) => resolve(this.#open().return?.()))
      .catch((err: unknown) => this.#reply.log.error({ err }, 'The iterator of a streamed reply failed as it ended'))
  }

  #open (): AsyncIterator<Streams> {
    return this.#iterator ??= iterate(this.#source)
  }

  async #step (): Promise<string> {
    if (++this.#values % valuesPerTurn === 0) await nextTurn()
    if (this.#state === 'over') return ''
    const result = await this.#open().next()
    return this.#markupOf(result)
  }

  async #markupOf ({ done, value }: IteratorResult<Streams>): Promise<string> {
    const reply = this.#reply
    if (this.#state === 'over') return ''
    // `flashes.always` adds the pending messages to the first stream, and to the end.
    if (done) {
      this.#state = 'over'
      return this.#leavesPage ? '' : this.#render.write(reply, [])
    }

    const streams = await this.#render.read(reply, listStreams(value))
    if (streams.length === 0) return ''
    this.#leavesPage ||= streams.some(leavesPage)
    const takesFlashes = this.#state === 'before the first' || streams.some((stream) => stream instanceof Flashes)
    return takesFlashes ? this.#render.write(reply, streams) : this.#render.writeAlone(reply, streams)
  }

  async #finish (markup: string): Promise<string> {
    const reply = this.#reply
    if (this.#state === 'before the first') {
      this.#state = 'sending'
      this.#hasSavedFlashes = hasPendingFlashes(reply)
    } else if (this.#hasSavedFlashes && !hasPendingFlashes(reply)) {
      this.#hasSavedFlashes = false
      await forgetSavedFlashes(reply)
    }
    return withSignatures(markup, reply)
  }
}

function isAbort (error: unknown): boolean {
  const { name, code } = (error ?? {}) as NodeJS.ErrnoException
  return name === 'AbortError' || code === 'ERR_STREAM_PREMATURE_CLOSE'
}

/** A whole reply has its sources signed as it leaves, where `identify` is asynchronous. Here each chunk has. */
async function withSignatures (markup: string, { request }: FastifyReply): Promise<string> {
  const { sources } = stateOf(request)
  if (!sources?.unsigned.size) return markup
  const user = await sources.user?.id
  for (const [placeholder, sign] of sources.unsigned) {
    if (!markup.includes(placeholder)) continue
    markup = markup.replaceAll(placeholder, () => sign(user))
    sources.unsigned.delete(placeholder)
  }
  return markup
}

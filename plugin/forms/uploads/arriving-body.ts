import { Transform, type TransformCallback } from 'node:stream'
import type { FastifyRequest } from 'fastify'
import { Collector } from '../../../mercure/memory/collector.js'
import type { Limits } from '../limits.js'
import { MemoryShare } from './memory-share.js'

/** Chunks are passed on once they have this many bytes, or have waited this many milliseconds. */
const gather = { bytes: 16 * 1024, time: 50 }

/**
 * A multipart body on its way to the parser. It counts against the server's total, and joins short chunks, for each of
 * which the parser would spend far more memory than its bytes take.
 */
export class ArrivingBody extends Transform {
  /** The parser takes this for the request. */
  readonly headers: FastifyRequest['headers']
  readonly share: MemoryShare
  #gathered = new Collector()
  #timer: NodeJS.Timeout | undefined

  constructor (request: FastifyRequest, limits: Limits) {
    super()
    const { raw } = request
    this.headers = raw.headers
    this.share = new MemoryShare(request, limits, (error) => this.destroy(error))

    const breakOff = (): void => {
      if (!raw.readableEnded) this.destroy(new Error('its sender has left'))
    }
    // The parser listens only while it reads.
    this.on('error', () => {})
    raw.on('error', breakOff).on('close', breakOff).pipe(this)
    if (raw.destroyed) process.nextTick(breakOff)
  }

  override _transform (chunk: Buffer, _encoding: string, done: TransformCallback): void {
    this.share.count(chunk.length)
    if (this.#gathered.size === 0 && chunk.length >= gather.bytes) return done(null, chunk)
    this.#gathered.add(chunk)
    if (this.#gathered.size >= gather.bytes) this.#passOn()
    else this.#timer ??= setTimeout(() => this.#passOn(), gather.time)
    done()
  }

  override _flush (done: TransformCallback): void {
    this.#passOn()
    done()
  }

  #passOn (): void {
    const { size, blocks } = this.#gathered
    clearTimeout(this.#timer)
    this.#timer = undefined
    this.#gathered = new Collector()
    if (size > 0) this.push(Buffer.concat(blocks))
  }
}

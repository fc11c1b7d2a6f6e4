import type { Readable } from 'node:stream'
import { errorCodes, type FastifyRequest } from 'fastify'

/** A request's body, or the stream that a `preParsing` hook has put in its place. */
export type Payload = Readable & { receivedEncodedLength?: number }

const noBytes = Buffer.alloc(0)

/** Bytes in one buffer that doubles. A list of chunks would cost 200 bytes for each, however short it is. */
class GrowingBuffer {
  #buffer: Buffer = noBytes
  length = 0

  append (chunk: Buffer): void {
    const needed = this.length + chunk.length
    if (needed > this.#buffer.length) {
      const larger = Buffer.allocUnsafe(Math.max(needed, this.#buffer.length * 2))
      this.#buffer.copy(larger, 0, 0, this.length)
      this.#buffer = larger
    }
    this.length += chunk.copy(this.#buffer, this.length)
  }

  get bytes (): Buffer {
    return this.length === this.#buffer.length ? this.#buffer : this.#buffer.subarray(0, this.length)
  }
}

/** The rest of such a body is not worth receiving, so the connection ends with the answer. */
function tooLarge ({ raw }: FastifyRequest): Error {
  const error = new errorCodes.FST_ERR_CTP_BODY_TOO_LARGE()
  return raw.httpVersionMajor === 1 ? Object.assign(error, { headers: { connection: 'close' } }) : error
}

/**
 * Reads a body within its route's `bodyLimit`, and fails as Fastify would. Fastify's own reader is not used, because in
 * its earlier 5.x versions a body of one-byte chunks takes 200 times its size.
 */
export function readBody (request: FastifyRequest, payload: Payload): Promise<Buffer> {
  const { bodyLimit } = request.routeOptions
  const announced = Number(request.headers['content-length'])
  if (announced > bodyLimit) return Promise.reject(tooLarge(request))

  return new Promise((resolve, reject) => {
    const body = new GrowingBuffer()

    function stop (error?: Error): void {
      payload.off('data', onData).off('end', onEnd).off('error', onError)
      if (error) reject(error)
      else resolve(body.bytes)
    }
    function onData (chunk: Buffer | string): void {
      const bytes = typeof chunk === 'string' ? Buffer.from(chunk) : chunk
      const size = Math.max(body.length + bytes.length, payload.receivedEncodedLength ?? 0)
      if (size > bodyLimit) stop(tooLarge(request))
      else body.append(bytes)
    }
    function onEnd (): void {
      const received = payload.receivedEncodedLength || body.length
      const isWhole = Number.isNaN(announced) || received === announced
      stop(isWhole ? undefined : new errorCodes.FST_ERR_CTP_INVALID_CONTENT_LENGTH())
    }
    function onError (error: Error & { statusCode?: number }): void {
      if ((error.statusCode ?? 0) < 400) error.statusCode = 400
      stop(error)
    }

    payload.on('data', onData).on('end', onEnd).on('error', onError).resume()
  })
}

import type { Readable } from 'node:stream'
import type { FastifyReply } from 'fastify'

const framing = ['connection', 'content-length', 'keep-alive', 'transfer-encoding']

export function isResponse (payload: unknown): payload is Response {
  return typeof payload === 'object' && Object.prototype.toString.call(payload) === '[object Response]'
}

/** Moves the status and headers of a `Response` to the reply, which Fastify does only after the hooks have run. */
export function unwrapResponse (reply: FastifyReply, response: Response): unknown {
  reply.code(response.status)
  for (const [name, value] of response.headers) if (!framing.includes(name)) reply.header(name, value)
  return response.body
}

/** Looks after a streamed payload while nobody reads it: it cannot end the process, or outlive the connection. */
export function parkPayload (reply: FastifyReply, payload: unknown): void {
  // Whoever reads the stream later still sees its error.
  (payload as Partial<Readable> | null | undefined)?.on?.('error', () => {})
  reply.raw.once('close', () => discardPayload(payload))
}

/** Releases the file or connection behind a payload that will not be sent. */
export function discardPayload (payload: unknown): void {
  const stream = payload as Partial<Readable & ReadableStream> | null | undefined
  stream?.destroy?.()
  stream?.cancel?.().catch(() => {})
}

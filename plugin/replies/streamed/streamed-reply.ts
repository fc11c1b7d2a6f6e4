// Sends the streams of an async iterable as they are yielded. plugin/browser/requests/streamed-replies.ts shows them.
import { Readable } from 'node:stream'
import type { FastifyReply } from 'fastify'
import type { LeavingSteps } from '../../lifecycle/leaving.js'
import { hasClientLeft, noteStreamingBegun } from '../../lifecycle/reply-end.js'
import { holdReply } from '../../lifecycle/send.js'
import { stream, type Streams } from '../../streams/stream.js'
import { failReply, type RenderReply, streamContentType } from '../stream-reply.js'
import { Chunks } from './chunks.js'

/** It says nothing of the cause, which is for the log alone. */
const errorEvent = String(stream.dispatch('turbo:stream-error', { detail: { reason: 'server' } }))

export const isAsyncIterable = (value: unknown): value is AsyncIterable<Streams> =>
  typeof value === 'object' && value !== null && Symbol.asyncIterator in value

/** Nothing is sent before the first stream, so until then the reply can get cookies, or become an error. */
export function sendStreamed (
  reply: FastifyReply,
  source: AsyncIterable<Streams>,
  render: RenderReply,
  steps: LeavingSteps
): FastifyReply {
  const chunks = new Chunks(reply, source, render)
  // The visitor has left, or something else has been sent in this reply's place.
  if (hasClientLeft(reply)) chunks.stop()
  else reply.raw.once('close', () => chunks.stop())

  function fail (error: Error): void {
    chunks.stop()
    failReply(reply, error)
  }

  function begin (first: string | undefined, lateError?: Error): void {
    if (lateError) return fail(lateError)
    reply.type(streamContentType)
    if (first === undefined) return void reply.send('')
    keepUnbuffered(reply)
    steps.beforeStreaming(reply)
    reply.send(bodyOf(first, chunks, reply))
  }

  holdReply(reply, chunks.next(), begin, fail)
  return reply
}

function keepUnbuffered (reply: FastifyReply): void {
  reply.headers({ 'turbo-streamed': 'true', 'cache-control': 'no-store, no-transform', 'x-accel-buffering': 'no' })
  // This is how @fastify/compress is told to leave a reply alone. It never flushes.
  reply.request.headers['x-no-compression'] = 'true'
}

/** It asks for more only when the connection has taken what it has. */
function bodyOf (first: string, chunks: Chunks, reply: FastifyReply): Readable {
  let hasBegun = false

  async function pull (body: Readable): Promise<void> {
    try {
      body.push(await chunks.next() ?? null)
    } catch (error) {
      reply.log.error({ err: error }, 'A streamed reply failed after its first stream')
      body.push(errorEvent)
      body.push(null)
    }
  }

  return new Readable({
    read () {
      if (hasBegun) return void pull(this)
      hasBegun = true
      this.push(first)
      // Only now have all hooks let the reply pass.
      setImmediate(() => reply.raw.headersSent && noteStreamingBegun(reply))
    }
  })
}

import type { FastifyInstance, FastifyReply } from 'fastify'
import { listStreams, renderMarkup, streamMediaType } from '../streams/markup.js'
import type { Partial } from '../streams/partial.js'
import { Flashes, type Streams, type TurboStream } from '../streams/stream.js'
import type { Views } from '../views/views.js'
import { type Eventually, whenReady } from './eventually.js'
import type { FlashRenderer } from './flashes.js'
import { holdReply } from './hold.js'

export const streamContentType = `${streamMediaType}; charset=utf-8`

/** Gives the body of a stream reply. `scopeOf` says whose views hold a template, where it is not the route's. */
export type RenderReply = (
  reply: FastifyReply,
  streams: readonly TurboStream[],
  scopeOf?: (source: Partial | Flashes | undefined) => FastifyInstance
) => Eventually<string>

const isFlashes = (stream: TurboStream): stream is Flashes => stream instanceof Flashes

export function replyRenderer (views: Views, flashes: FlashRenderer): RenderReply {
  return (reply, streams, scopeOf) => {
    const renderPartial = (partial: Partial): Eventually<string> =>
      views.render(partial.name, partial.data, reply, scopeOf?.(partial))
    const marker = streams.find(isFlashes)
    if (marker === undefined && !flashes.areAddedTo(streams, reply)) return renderMarkup(streams, renderPartial)

    // The messages are taken last, so that a template that fails leaves them pending.
    const place = marker ? streams.indexOf(marker) : streams.length
    return whenReady(renderMarkup(streams.slice(0, place), renderPartial), (before) =>
      whenReady(renderMarkup(streams.slice(place).filter((stream) => !isFlashes(stream)), renderPartial), (after) =>
        whenReady(flashes.stream(reply, marker?.options, scopeOf?.(marker)), (shown) => before + shown + after)))
  }
}

/** Renders streams whole and only then sends them, so that a failing template leaves no half reply. */
export function sendStreams (reply: FastifyReply, streams: Streams, render: RenderReply): FastifyReply {
  let markup
  try {
    markup = render(reply, listStreams(streams))
  } catch (error) {
    return fail(reply, error)
  }
  if (typeof markup === 'string') return send(reply, markup)
  const failWith = (error: Error): FastifyReply => fail(reply, error)
  holdReply(reply, markup, (ready, lateError) => lateError ? failWith(lateError) : send(reply, ready), failWith)
  return reply
}

function send (reply: FastifyReply, markup: string): FastifyReply {
  return reply.type(streamContentType).send(markup)
}

// Fastify would keep a 422 that was meant for the streams, and send a thrown string as if all were well.
function fail (reply: FastifyReply, error: unknown): FastifyReply {
  return reply.code(500).send(error instanceof Error ? error : new Error(String(error)))
}

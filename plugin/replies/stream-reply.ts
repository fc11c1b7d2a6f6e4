import type { FastifyInstance, FastifyReply } from 'fastify'
import { type Eventually, whenReady } from '../lifecycle/eventually.js'
import { holdReply } from '../lifecycle/send.js'
import { type ListedStream, listStreams, renderMarkup, type RenderPartial, streamMediaType } from '../streams/markup.js'
import { Flashes, type Streams, type TurboStream } from '../streams/stream.js'
import { readTemplates } from '../streams/templates.js'
import type { Views } from '../views/views.js'
import type { FlashRenderer } from './flashes.js'

export const streamContentType = `${streamMediaType}; charset=utf-8`

/** The two steps from streams to the body of a reply. A scope says whose views hold a template, if not the route's. */
export interface RenderReply {
  /** Puts the streams of each stream template in its place. */
  read (reply: FastifyReply, sources: readonly ListedStream[], scope?: FastifyInstance): Eventually<TurboStream[]>
  write (
    reply: FastifyReply,
    streams: readonly TurboStream[],
    scopeOf?: (stream: TurboStream | undefined) => FastifyInstance
  ): Eventually<string>
  /** Writes them with no flash messages. */
  writeAlone (reply: FastifyReply, streams: readonly TurboStream[]): Eventually<string>
}

const isFlashes = (stream: TurboStream): stream is Flashes => stream instanceof Flashes

export function replyRenderer (views: Views, flashes: FlashRenderer): RenderReply {
  const read: RenderReply['read'] = (reply, sources, scope) =>
    readTemplates(sources, ({ template, data }) => views.render(template, data, reply, scope))

  const write: RenderReply['write'] = (reply, streams, scopeOf) => {
    const renderPartial: RenderPartial = ({ template, data }, holder) =>
      views.render(template, data, reply, scopeOf?.(holder))
    const marker = streams.find(isFlashes)
    if (marker === undefined && !flashes.areAddedTo(streams, reply)) return renderMarkup(streams, renderPartial)

    // The messages are taken last, so that a template that fails leaves them pending.
    const place = marker ? streams.indexOf(marker) : streams.length
    return whenReady(renderMarkup(streams.slice(0, place), renderPartial), (before) =>
      whenReady(renderMarkup(streams.slice(place).filter((stream) => !isFlashes(stream)), renderPartial), (after) =>
        whenReady(flashes.stream(reply, marker?.options, scopeOf?.(marker)), (shown) => before + shown + after)))
  }

  const writeAlone: RenderReply['writeAlone'] = (reply, streams) =>
    renderMarkup(streams, ({ template, data }) => views.render(template, data, reply))

  return { read, write, writeAlone }
}

/** Renders streams whole and only then sends them, so that a failing template leaves no half reply. */
export function sendStreams (reply: FastifyReply, streams: Streams, render: RenderReply): FastifyReply {
  let markup
  try {
    markup = whenReady(render.read(reply, listStreams(streams)), (list) => render.write(reply, list))
  } catch (error) {
    return failReply(reply, error)
  }
  if (typeof markup === 'string') return send(reply, markup)
  const failWith = (error: Error): FastifyReply => failReply(reply, error)
  holdReply(reply, markup, (ready, lateError) => lateError ? failWith(lateError) : send(reply, ready), failWith)
  return reply
}

function send (reply: FastifyReply, markup: string): FastifyReply {
  return reply.type(streamContentType).send(markup)
}

// Fastify would keep a 422 that was meant for the streams, and send a thrown string as if all were well.
export function failReply (reply: FastifyReply, error: unknown): FastifyReply {
  return reply.code(500).send(error instanceof Error ? error : new Error(String(error)))
}

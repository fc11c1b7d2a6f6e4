import type { FastifyReply } from 'fastify'
import { listStreams, renderMarkup, streamMediaType } from '../streams/markup.js'
import type { Streams } from '../streams/stream.js'
import type { Views } from '../views/views.js'
import { holdReply } from './hold.js'

const contentType = `${streamMediaType}; charset=utf-8`

/** Renders streams whole and only then sends them, so that a failing template leaves no half reply. */
export function sendStreams (reply: FastifyReply, streams: Streams, views: Views): FastifyReply {
  const send = (markup: string): FastifyReply => reply.header('content-type', contentType).send(markup)
  let markup
  try {
    markup = renderMarkup(listStreams(streams), ({ name, data }) => views.render(name, data, reply))
  } catch (error) {
    return reply.send(error)
  }
  if (typeof markup === 'string') return send(markup)
  holdReply(reply, markup, send, (error) => reply.send(error))
  return reply
}

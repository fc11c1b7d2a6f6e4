import type { FastifyReply, FastifyRequest } from 'fastify'
import type { Selector } from '../../../../mercure/updates/topics.js'
import type { BroadcastMessage } from '../../../broadcasts/receipt.js'
import type { FormatterMessage } from '../../../formatters/outcome.js'
import type { GrantMessage } from '../../../hubs/grant-channel.js'
import { formsOf } from '../../../lifecycle/forms-read.js'
import { namesStreams } from '../../../replies/accept.js'
import { isSafe } from '../../../replies/turbo-request.js'
import { streamMediaType } from '../../../streams/markup.js'
import { readFrameIds, readStreams } from '../../read-markup.js'
import { describeError, type Detail, limits, listItems } from './records.js'

const grantPlaces = { cookie: 'In a cookie', page: "In the page's signed list", token: 'In a token' }

const advice = (text: string): Detail[] => [{ kind: 'Advice', text, isTrouble: true }]

/** The streams in a reply, or why Turbo will make nothing of it. */
export function replyDetails (reply: FastifyReply, payload: unknown): Detail[] {
  const type = String(reply.getHeader('content-type'))
  if (!type.startsWith('text/') || reply.hasHeader('content-encoding')) return []
  if (typeof payload !== 'string' && !Buffer.isBuffer(payload)) return []
  const markup = payload.slice(0, limits.parsed).toString()
  if (!type.startsWith(streamMediaType)) return pageAdvice(reply, type, markup, payload.length <= limits.parsed)

  const streams = readStreams(markup)
  if (streams.length === 0) return [{ kind: 'Stream', text: 'None: this reply changes nothing' }]
  return streams.map(({ attributes: { action = '(no action)', ...rest }, html }) => ({
    kind: 'Stream',
    text: [action, ...Object.entries(rest).map(([name, value]) => `${name}="${value}"`)].join(' '),
    content: html || undefined
  }))
}

function pageAdvice ({ request, statusCode }: FastifyReply, type: string, markup: string, isWhole: boolean): Detail[] {
  if (/^\s*<turbo-stream\s/i.test(markup)) {
    return advice(`These streams were sent as ${type.split(';')[0]}, so Turbo will not apply them. Send them with reply.turboStream().`)
  }
  if (!type.startsWith('text/html')) return []
  // Reading request.turbo would count as negotiation, and change the reply's Vary header.
  const { 'turbo-frame': frame, accept } = request.headers
  if (frame) {
    const isMissing = isWhole && !markup.includes('turbo-visit-control') && !readFrameIds(markup).includes(String(frame))
    return isMissing ? advice(`The reply has no <turbo-frame id="${String(frame)}">, so the frame shows "Content missing". Add it, or use reply.takeOverFrame().`) : []
  }
  return statusCode === 200 && !isSafe(request) && namesStreams(accept)
    ? advice('Turbo does not show 200 HTML in answer to a form. Redirect, send streams, or use status 422 for errors.')
    : []
}

export function formDetails (request: FastifyRequest): Detail[] {
  return formsOf(request).flatMap(({ name, submitted, valid, errors }): Detail[] => {
    const form = name ? `"${name}"` : 'The form'
    if (valid) return [{ kind: 'Form', text: `${form} is valid` }]
    if (!submitted) return isSafe(request) ? [] : [{ kind: 'Form', text: `${form} was not submitted by this request` }]
    // An arrow, since what follows "password:" would be hidden.
    return Object.entries(errors).map(([path, messages]) =>
      ({ kind: 'Form', text: `${form}${path && `, field ${path}`} → ${messages.join(' ')}`, isTrouble: true }))
  })
}

export function formatterDetail (message: FormatterMessage): Detail {
  const fate = message.outcome === 'ran'
    ? `ran and gave ${message.streams} ${message.streams === 1 ? 'stream' : 'streams'}`
    : message.outcome === 'skipped' ? `was skipped: ${message.reason}` : `threw ${describeError(message.err)}`
  return { kind: 'Formatter', text: `"${message.formatter}" ${fate}`, isTrouble: message.outcome === 'threw' }
}

export function grantDetail ({ via, subscribe, publish = [] }: GrantMessage, hub: string | undefined): Detail {
  const list = (selectors: readonly Selector[]): string =>
    listItems(selectors.map((selector) => typeof selector === 'string' ? selector : selector.urlPattern)) || 'no private topic'
  const publishing = publish.length > 0 ? `; publish to ${list(publish)}` : ''
  return { kind: 'Grant', text: `${grantPlaces[via]} for hub "${hub}": subscribe to ${list(subscribe)}${publishing}` }
}

export function broadcastDetail ({ outcome, topics, reason, error }: BroadcastMessage): Detail {
  const why = outcome === 'failed' ? describeError(error) : outcome === 'suppressed' ? 'inside withoutBroadcasts()' : reason
  const text = `${topics ? `To ${listItems(topics)} was` : 'It was'} ${outcome === 'failed' ? 'not published' : outcome}${why ? `: ${why}` : ''}`
  return { kind: 'Broadcast', text, isTrouble: outcome === 'failed' }
}

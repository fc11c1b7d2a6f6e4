import { setImmediate as nextTurn } from 'node:timers/promises'
import type { FastifyReply } from 'fastify'
import type { Finish } from '../lifecycle/leaving.js'
import { discardPayload, parkPayload } from '../lifecycle/payload.js'
import { type RenderReply, streamContentType } from '../replies/stream-reply.js'
import { listStreams, streamMediaType } from '../streams/markup.js'
import type { Streams, TurboStream } from '../streams/stream.js'
import type { Formatter, FormatterContext } from './formatter.js'
import { noteOutcome } from './outcome.js'

const staleHeaders = [
  'location',
  'etag',
  'last-modified',
  'accept-ranges',
  'content-length',
  'content-encoding',
  'content-range',
  'content-disposition'
]

/** Runs formatters in order. A failure is logged and leaves the original reply, because its write has happened. */
export async function runFormatters (
  formatters: readonly Formatter[],
  reply: FastifyReply,
  payload: unknown,
  render: RenderReply
): Promise<Finish> {
  parkPayload(reply, payload)
  const context = contextOf(reply, payload)
  const type = reply.getHeader('content-type')
  const keepOriginal = (): void => {
    reply.code(context.statusCode).removeHeader('location').removeHeader('content-type')
    if (context.location !== undefined) reply.header('location', context.location)
    if (type !== undefined) reply.header('content-type', type)
  }

  // By the next turn the reply is held, and a handler that returned it is waiting for it.
  await nextTurn()
  const saveSession = watchSession(reply)
  const made = new Map<Formatter, TurboStream[]>()
  let suspects = formatters
  try {
    for (const formatter of formatters) {
      suspects = [formatter]
      const streams = await call(formatter, context)
      if (streams) made.set(formatter, await render.read(reply, listStreams(streams), formatter.scope))
      noteOutcome(reply.request, formatter, { outcome: 'ran', streams: made.get(formatter)?.length ?? 0 })
    }
    if (made.size === 0) return keepOriginal

    suspects = [...made.keys()]
    const ownStreams = String(type).startsWith(streamMediaType) ? context.payload?.toString() ?? '' : ''
    const all = [...made.values()].flat()
    const markup = ownStreams + await render.write(reply, all, (stream) => makerOf(stream, made).scope)
    return () => ({ payload: replace(reply, context.statusCode, payload, markup) })
  } catch (err) {
    for (const formatter of suspects) noteOutcome(reply.request, formatter, { outcome: 'threw', err })
    return keepOriginal
  } finally {
    await saveSession()
  }
}

async function call ({ format }: Formatter, context: FormatterContext): Promise<Streams> {
  // A reply is a thenable that settles once it is sent, so a formatter that returned it would wait for itself.
  Object.defineProperty(context.reply, 'then', { value: undefined, configurable: true })
  try {
    const result: unknown = await format(context)
    if (result === context.reply) throw new TypeError('A formatter returns its streams; it must not send them with the reply')
    return result as Streams
  } finally {
    Reflect.deleteProperty(context.reply, 'then')
  }
}

function makerOf (stream: TurboStream | undefined, made: Map<Formatter, TurboStream[]>): Formatter {
  const makers = [...made.keys()]
  return makers.find((formatter) => stream && made.get(formatter)!.includes(stream)) ?? makers[0]!
}

function contextOf (reply: FastifyReply, sent: unknown): FormatterContext {
  const isPlain = (reply.getHeader('content-encoding') ?? 'identity') === 'identity'
  const payload = isPlain && (typeof sent === 'string' || Buffer.isBuffer(sent)) && sent.length > 0 ? sent : undefined
  const isJson = /^[^;]*[/+]json\b/i.test(String(reply.getHeader('content-type')))
  let parsed: unknown
  return {
    request: reply.request,
    reply,
    statusCode: reply.statusCode,
    payload,
    get json () {
      return isJson && payload !== undefined ? parsed ??= JSON.parse(payload.toString()) : undefined
    },
    location: reply.getHeader('location')?.toString()
  }
}

function replace (reply: FastifyReply, statusCode: number, original: unknown, markup: string): string {
  discardPayload(original)
  for (const name of staleHeaders) reply.removeHeader(name)
  // Turbo reads no body from a redirect or from 204 to 206.
  reply.code(statusCode >= 204 && statusCode < 400 ? 200 : statusCode).type(streamContentType)
  return markup
}

interface Session {
  isModified? (): boolean
  save (): Promise<void>
}

// @fastify/session saves in an onSend hook of its own. If that has run, flashes taken here would return.
function watchSession (reply: FastifyReply): () => Promise<void> {
  const { session } = reply.request as { session?: Session | null }
  const wasSaved = session?.isModified?.() === false
  return async () => {
    try {
      if (wasSaved && session.isModified!()) await session.save()
    } catch (err) {
      reply.log.error({ err }, 'The session could not be saved after a formatter changed it')
    }
  }
}

import type { IncomingMessage } from 'node:http'
import { isReservedTopic, quote } from '../topics.js'
import { maxTopics, Update } from '../update.js'
import { authorize, noToken } from './authorizer.js'
import { answer, type Exchange, orBadRequest, parseForm, plainText, Refusal } from './exchange.js'
import type { HubState } from './hub-state.js'

/** Answers a POST from an outside publisher. */
export async function servePublish (
  exchange: Exchange,
  hub: HubState,
  publish: (update: Update) => Promise<string>
): Promise<void> {
  const { request, response } = exchange
  const bearer = await authorize(exchange, 'publisher', hub)
  if (bearer === undefined) throw noToken('Publishing')
  if (!/^application\/x-www-form-urlencoded\s*(;|$)/i.test(request.headers['content-type'] ?? '')) {
    throw new Refusal(415, 'The body must be application/x-www-form-urlencoded')
  }

  const body = await readBody(request, hub.maxUpdateSize)
  const update = orBadRequest(() => readUpdate(parseForm(new TextDecoder('utf-8', { fatal: true }).decode(body))))
  for (const topic of update.topics) {
    if (isReservedTopic(topic, hub.base.pathname)) throw new Refusal(400, `Topic ${quote(topic)} is reserved for the hub`)
    if (!bearer.topics.has(topic)) throw new Refusal(403, `The token may not publish to ${quote(topic)}`, 'not granted')
  }
  answer(response, 200, plainText, await publish(update))
}

function readUpdate (form: URLSearchParams): Update {
  const topics = form.getAll('topic')
  if (topics.length === 0) throw new Refusal(400, 'The "topic" field is missing')
  if (topics.length > maxTopics) throw new Refusal(413, `There are ${topics.length} topics, and the limit is ${maxTopics}`)
  const retry = form.get('retry') || undefined
  if (retry !== undefined && !/^\d+$/.test(retry)) throw new Refusal(400, 'The "retry" field must be digits')
  return new Update(topics, form.get('data') ?? '', {
    private: form.has('private'),
    id: form.get('id') || undefined,
    type: form.get('type') || undefined,
    retry: retry === undefined ? undefined : Number(retry)
  })
}

function readBody (request: IncomingMessage, limit: number): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const refuse = (): void => reject(new Refusal(413, `The body is over the limit (maxUpdateSize) of ${limit} bytes`))
    const broken = (): void => reject(new Refusal(400, 'The body was cut short'))
    if (Number(request.headers['content-length']) > limit) return refuse()
    if (request.destroyed) return broken()
    const chunks: Buffer[] = []
    let size = 0
    request.on('data', (chunk: Buffer) => {
      if ((size += chunk.length) <= limit) chunks.push(chunk)
      else refuse()
    })
    request.on('end', () => resolve(Buffer.concat(chunks))).on('error', broken).on('aborted', broken)
  })
}

import { detached } from '../../memory/detached.js'
import { quote } from '../../updates/topics.js'
import { maxTopics, Update } from '../../updates/update.js'
import { assertNotRevokedAnywhere, authorize, noToken } from './authorizer.js'
import { answer, type Exchange, orBadRequest, parseForm, plainText, Refusal, refuseForOutage } from './exchange.js'
import type { HubState } from './hub-state.js'
import { readBody } from './read-body.js'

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

  const body = await readBody(exchange, hub)
  const update = orBadRequest(() => readUpdate(parseForm(new TextDecoder('utf-8', { fatal: true }).decode(body))))
  orBadRequest(() => hub.protocol.checkUpdate(update, hub.base.pathname))
  for (const topic of update.topics) {
    if (!bearer.topics.has(topic)) throw new Refusal(403, `The token may not publish to ${quote(topic)}`, 'not granted')
  }
  await assertNotRevokedAnywhere(bearer, hub)
  answer(response, 200, plainText, await publish(update).catch(refuseForOutage))
}

function readUpdate (form: URLSearchParams): Update {
  const topics = form.getAll('topic')
  if (topics.length === 0) throw new Refusal(400, 'The "topic" field is missing')
  if (topics.length > maxTopics) throw new Refusal(413, `There are ${topics.length} topics, and the limit is ${maxTopics}`)
  const retry = form.get('retry') || undefined
  if (retry !== undefined && !/^\d+$/.test(retry)) throw new Refusal(400, 'The "retry" field must be digits')
  // The history keeps the topics and the id.
  return new Update(topics.map(detached), form.get('data') ?? '', {
    private: form.has('private'),
    id: detached(form.get('id') ?? '') || undefined,
    type: form.get('type') || undefined,
    retry: retry === undefined ? undefined : Number(retry)
  })
}

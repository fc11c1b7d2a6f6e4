// Sends plain requests to a hub, with none of the package's code, and sums up each answer in a word or two.
import { randomUUID } from 'node:crypto'
import { once } from 'node:events'
import { request } from 'node:http'
import { SignJWT } from 'jose'
import { until } from '../../support/app.js'
import { subscribe } from '../../support/hub.js'

export const now = () => Date.now() / 1000
export const unique = () => `https://example.com/${randomUUID()}`
export const form = (...pairs) => String(new URLSearchParams(pairs))
export const detail = (action, topics, more) => ({ type: 'https://mercure.rocks/authorization-detail', actions: [action], topics, ...more })

const bearer = (token) => ({ authorization: `Bearer ${token}` })

export function asker (t, { url, protocol, secret, cookieName }) {
  const isNew = protocol === '1.0'
  const parameter = isNew ? 'match' : 'topic'

  function grants ({ publish, subscribe, payload }) {
    if (!isNew) return { mercure: { publish, subscribe, payload } }
    const topics = (list) => list.map((match) => typeof match === 'string' ? { match } : match)
    const details = [publish && detail('publish', topics(publish)), subscribe && detail('subscribe', topics(subscribe), { payload })]
    return { authorization_details: details.filter(Boolean) }
  }

  function token ({ claims, header, key = secret, ...granted } = {}) {
    const payload = { iss: 'https://localhost', aud: url, exp: Math.floor(now()) + 600, ...grants(granted), ...claims }
    return new SignJWT(payload).setProtectedHeader({ alg: 'HS256', typ: isNew ? 'at+jwt' : 'JWT', ...header }).sign(Buffer.from(key))
  }

  async function send (method, path, headers, body) {
    const outgoing = request(url + path, { method, headers, agent: false }).on('error', () => {})
    const [response] = await once(outgoing.end(body), 'response')
    const isStream = /event-stream/.test(response.headers['content-type'])
    const text = isStream ? '' : Buffer.concat(await response.toArray().catch(() => [])).toString()
    outgoing.destroy()
    return { status: response.statusCode, headers: response.headers, text }
  }

  async function post (body, headers) {
    headers ??= bearer(await token({ publish: ['*'] }))
    return send('POST', '', { 'content-type': 'application/x-www-form-urlencoded', ...headers }, body)
  }

  /** What `read` makes of the events that a subscriber gets while `act` runs, or the status that refuses it. */
  async function heard (query, granted, act, read = ({ data }) => data) {
    const end = unique()
    const stream = await subscribe(t, `${url}?${query}&${form([parameter, end])}`, { token: granted && await token(granted) })
    if (stream.status !== 200) return stream.status
    await act()
    await post(form(['topic', end], ['data', end]))
    const { length } = await stream.upTo(end)
    stream.close()
    return stream.events.slice(0, length).map(read)
  }

  return {
    url,
    isNew,
    parameter,
    cookieName,
    token,
    bearer: async (options) => bearer(await token(options)),
    send,
    post,
    heard,
    query: (...topics) => form(...topics.map((topic) => [parameter, topic])),
    get: (query, headers) => send('GET', `?${query}`, headers),

    /** The subscription API's document for a topic, while a subscriber with these grants holds it. */
    async subscription (topic, granted) {
      await subscribe(t, `${url}?${form([parameter, topic])}`, { token: await token(granted) })
      const path = `/subscriptions${isNew ? '/exact' : ''}/${encodeURIComponent(topic)}`
      const headers = bearer(await token({ subscribe: ['*'] }))
      return until(async () => JSON.parse((await send('GET', path, headers)).text).subscriptions?.[0])
    }
  }
}

import { randomInt } from 'node:crypto'
import { once } from 'node:events'
import { createServer, get } from 'node:http'
import { createParser } from 'eventsource-parser'
import { listen, turboApp, until } from './app.js'

export const secret = 'a secret of at least thirty-two bytes'
export const protocols = ['0.x', '1.0']
export const hubPath = '/.well-known/mercure'

/** Opens an event stream and reads it with a stock parser. */
export async function subscribe (t, url, { token, ...headers } = {}) {
  const request = get(url, { agent: false, headers: { ...token && { authorization: `Bearer ${token}` }, ...headers } })
  t.teardown(() => request.destroy())
  const [response] = await once(request, 'response')
  const stream = {
    response,
    status: response.statusCode,
    headers: response.headers,
    events: [],
    text: '',
    ended: new Promise((resolve) => response.on('close', resolve)),
    close: () => request.destroy(),
    /** The data of every event up to one that holds `last`, which shows that nothing else was on its way. */
    async upTo (last) {
      await until(() => stream.events.some(({ data }) => data === last))
      const all = stream.events.map(({ data }) => data)
      return all.slice(0, all.indexOf(last))
    }
  }
  const parser = createParser({ onEvent: (event) => stream.events.push(event) })
  request.on('error', () => {})
  response.on('error', () => {}).setEncoding('utf8').on('data', (text) => {
    stream.text += text
    parser.feed(text)
  })
  if (stream.status !== 200) await stream.ended
  return stream
}

/** An app that serves the embedded hub on loopback. To another app it is an external hub. */
export async function embeddedHub (t, mercure = {}, { port, setUp, ...options } = {}) {
  const app = await turboApp(t, { ...options, mercure: { jwt: { secret }, ...mercure } })
  await setUp?.(app)
  const origin = await listen(app, port)
  return { app, hub: app.mercure, origin, url: origin + hubPath }
}

/** A server that stands where a hub would. `answer(response, seen)` replies; `seen` holds each request so far. */
export async function fakeHub (t, answer = (response, seen) => response.end(seen.at(-1).form.get('id')), options = {}) {
  const seen = []
  const server = (options.createServer ?? createServer)(async (request, response) => {
    const body = Buffer.concat(await request.toArray().catch(() => [])).toString()
    const token = request.headers.authorization?.slice('Bearer '.length)
    seen.push({ url: request.url, headers: request.headers, token, body, form: new URLSearchParams(body), socket: request.socket })
    answer(response, seen)
  })
  t.teardown(() => { server.close().closeAllConnections() })
  await once(server.listen(options.port ?? 0, '127.0.0.1'), 'listening')
  return { server, seen, url: `http://127.0.0.1:${server.address().port}${hubPath}` }
}

/**
 * A loopback port that nothing listens on. It lies below the range that the system hands out, where any outgoing
 * connection might take it before its server has started, or while that restarts.
 */
export async function freePort () {
  const port = randomInt(11000, 32000)
  const server = createServer().listen(port, '127.0.0.1')
  try {
    await once(server, 'listening')
  } catch (error) {
    if (error.code === 'EADDRINUSE') return freePort()
    throw error
  }
  await once(server.close(), 'close')
  return port
}

/** The error that a call throws or rejects with. */
export async function failureOf (call) {
  try {
    await (typeof call === 'function' ? call() : call)
  } catch (error) {
    return error
  }
  throw new Error('It did not fail')
}

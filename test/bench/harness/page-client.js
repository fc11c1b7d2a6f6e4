// What the page script asks of the server, without a browser, so that one process can stand for thousands of pages.
import { once } from 'node:events'
import http from 'node:http'
import { text } from 'node:stream/consumers'

/** As the page script waits for a token, in milliseconds. */
const patience = 10_000

async function ask (url, options, body) {
  const request = http.request(url, options)
  const timer = setTimeout(() => request.destroy(new Error('The app did not answer')), patience)
  try {
    const [response] = await once(request.end(body), 'response')
    // A broken connection also closes the response, which is where callers look.
    request.on('error', () => {})
    response.on('error', () => {})
    if (response.statusCode === 200) return response
    response.destroy()
    throw new Error(`The app answered ${response.statusCode}`)
  } finally {
    clearTimeout(timer)
  }
}

/** Loads the app's page as a user, and gives what its source element holds. */
export async function loadPage (origin, user) {
  const markup = await text(await ask(origin, { headers: { 'x-user': user } }))
  const attribute = (name) => new RegExp(` ${name}="(.*?)"`).exec(markup)[1]
  return { origin, user, src: attribute('src'), signed: attribute('signed'), cursor: attribute('cursor') }
}

/** Trades the page's list for a token and subscribes, on one new connection. It resolves at the first byte. */
export async function connectPage ({ origin, user, src, signed, cursor }) {
  const agent = new http.Agent({ keepAlive: true, maxSockets: 1 })
  try {
    const headers = { 'x-user': user, 'content-type': 'application/json' }
    const ticket = JSON.parse(await text(await ask(origin + src, { agent, method: 'POST', headers }, JSON.stringify([signed]))))
    const url = `${origin}${ticket.url}&${ticket.cursorParameter}=${encodeURIComponent(cursor)}`
    const stream = await ask(url, { agent, headers: { accept: 'text/event-stream', authorization: `Bearer ${ticket.token}` } })
    if (stream.headers[ticket.cursorHeader.toLowerCase()] !== cursor) throw new Error('The hub did not resume from the cursor')
    await once(stream, 'data')
    return { stream, ticket }
  } catch (error) {
    agent.destroy()
    throw error
  }
}

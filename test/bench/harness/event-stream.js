import { once } from 'node:events'
import http from 'node:http'
import https from 'node:https'
import { createParser } from 'eventsource-parser'

/** Opens an event stream on a connection of its own, and gives the response once its headers have come. */
export async function openEventStream (url, headers, onEvent) {
  const request = (url.startsWith('https:') ? https : http).get(url, { agent: false, headers })
  const [response] = await once(request, 'response')
  // A broken connection also closes the response, which is where callers look.
  request.on('error', () => {})
  response.on('error', () => {})
  if (response.statusCode !== 200) {
    response.destroy()
    throw Object.assign(new Error(`Subscribing was answered with ${response.statusCode}`), { status: response.statusCode })
  }
  const parser = createParser({ onEvent })
  return response.setEncoding('utf8').on('data', (text) => parser.feed(text))
}

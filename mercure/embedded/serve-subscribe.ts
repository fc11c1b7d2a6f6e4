import { fromHeaderText, toHeaderText } from '../discovery.js'
import { matcherKey } from '../matching/matcher.js'
import { authorize, noToken } from './authorizer.js'
import { type Exchange, orBadRequest, queryOf, Refusal } from './exchange.js'
import type { HubState } from './hub-state.js'
import { Subscriber } from './subscriber.js'
import { checkMatchers, TopicSet } from './topic-set.js'

const streamHeaders = {
  'content-type': 'text/event-stream',
  // no-transform keeps compressing proxies from holding events back, and the next header does so for nginx.
  'cache-control': 'private, no-cache, no-store, no-transform',
  'x-accel-buffering': 'no'
}

// Some clients and proxies report an open stream only at its first byte.
const opening = Buffer.from(':\n')

/** Answers a GET with an event stream. */
export async function serveSubscribe (exchange: Exchange, hub: HubState): Promise<void> {
  const { request, response } = exchange
  const { protocol, limits, fanOut } = hub
  const bearer = await authorize(exchange, 'subscriber', hub)
  if (bearer === undefined && !hub.anonymous) throw noToken('Subscribing to this hub')

  const query = queryOf(request)
  const asked = orBadRequest(() => protocol.readQuery(query))
  orBadRequest(() => checkMatchers(asked, limits))
  const matchers = [...new Map(asked.map((matcher) => [matcherKey(matcher), matcher])).values()]

  if (hub.stopping) throw new Refusal(503, 'The hub is shutting down')
  if (fanOut.index.all.size >= limits.subscribers) {
    throw new Refusal(429, `The hub has reached its limit (limits.subscribers) of ${limits.subscribers} subscribers`)
  }
  const tests = orBadRequest(() => fanOut.index.compile(matchers, limits.patterns))
  // The client may have left while its token was checked, and then no close event is still to come.
  if (hasLeft(exchange)) return

  const cursor = fromHeaderText(String(request.headers['last-event-id'] ?? '')) || query.get(protocol.cursorParameter)
  const found = cursor ? fanOut.history.find(cursor) : undefined
  if (cursor) response.setHeader(protocol.cursorHeader, found === undefined ? 'earliest' : toHeaderText(cursor))
  const after = cursor === 'earliest' ? fanOut.history.start : found ?? fanOut.history.newest

  if (request.httpVersionMajor === 1) {
    // A stream is ended to be rid of its connection, which the server's idle timeout must not do instead.
    response.setHeader('connection', 'close')
    request.socket.setTimeout?.(0)
  }
  response.removeHeader('content-length')
  response.writeHead(200, streamHeaders)
  if (request.method === 'HEAD') return void response.end()
  response.write(opening)

  const subscriber = new Subscriber(response, matchers, bearer?.topics ?? TopicSet.empty)
  fanOut.add(subscriber, tests, after, bearer?.expiresAt)
  if (!subscriber.gone) hub.presence?.joined(subscriber, bearer?.access)
}

function hasLeft ({ request, response }: Exchange): boolean {
  // HTTP/2 has a stream for each response, on a shared socket.
  const { stream = request.socket } = response as { stream?: { destroyed: boolean } }
  return response.destroyed || stream.destroyed
}

import type { IncomingMessage } from 'node:http'
import { isLogReader } from '../../hubs/hub-log.js'
import { matcherKey } from '../../matching/matcher.js'
import type { Protocol } from '../../protocol/protocol.js'
import { fromHeaderText, toHeaderText } from '../../updates/discovery.js'
import { clientOf } from '../capacity/client.js'
import { addUsage, subscriptionSize } from '../capacity/usage.js'
import { asksForCursors } from '../heartbeat.js'
import { Subscriber } from '../subscriber.js'
import { checkMatchers, TopicSet } from '../topic-set.js'
import { assertNotRevoked, authorize, type Bearer, noToken } from './authorizer.js'
import { type Exchange, orBadRequest, queryOf, Refusal, refuseForOutage } from './exchange.js'
import type { HubState } from './hub-state.js'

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
  orBadRequest(() => checkMatchers(asked, limits, protocol))
  const matchers = [...new Map(asked.map((matcher) => [matcherKey(matcher), matcher])).values()]

  // Its cursor may be from a process that has read further.
  if (hub.transport.isShared) await hub.transport.catchUp()!.catch(refuseForOutage)
  if (hub.stopping) throw new Refusal(503, 'The hub is shutting down')
  const cursor = cursorOf(request, query, protocol)
  const found = cursor ? fanOut.history.find(cursor) : undefined
  if (cursor && found === undefined) hub.onUnknownCursor(cursor)

  // Nothing is awaited from here on, so a later disconnection finds the stream and ends it.
  assertNotRevoked(bearer, hub.users)
  const tests = orBadRequest(() => fanOut.index.compile(matchers))
  // The client may have left while its token was checked, and then no close event is still to come.
  if (hasLeft(exchange)) return

  const grants = bearer?.topics ?? TopicSet.empty
  const client = clientOf(exchange.addresses ?? [request.socket.remoteAddress])
  const payload = pagePayloadOf(bearer)
  const size = subscriptionSize(request, asked, { isTracked: hub.subscriptions }) + grants.size + payload.length
  const usage = { subscribers: 1, patterns: 0, topicBytes: size }
  fanOut.room.make(client, () => {
    const need = fanOut.index.usageOfNew(matchers, tests)
    addUsage(need, usage)
    return need
  })

  if (cursor !== undefined) response.setHeader(protocol.cursorHeader, found === undefined ? 'earliest' : toHeaderText(cursor))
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

  const subscriber = new Subscriber(response, matchers, grants, client)
  subscriber.isLogReader = bearer?.access.subscribe.some(({ payload }) => isLogReader(payload)) ?? false
  subscriber.wantsCursors = asksForCursors(query)
  subscriber.holder = bearer?.holder
  subscriber.payload = payload
  fanOut.room.charge(subscriber, usage)
  fanOut.add(subscriber, tests, after, bearer?.expiresAt)
  if (subscriber.gone) return
  hub.subscriptionList?.joined(subscriber, bearer?.access)
  hub.users.presence.joined(subscriber)
}

/** As text, which takes less memory for as long as the stream is open. */
function pagePayloadOf (bearer: Bearer | undefined): string {
  return bearer?.holder?.id === undefined ? '' : JSON.stringify(bearer.access.subscribe[0]?.payload) ?? ''
}

function cursorOf ({ headers }: IncomingMessage, query: URLSearchParams, protocol: Protocol): string | undefined {
  const header = headers['last-event-id']
  const cursor = fromHeaderText(String(header ?? '')) || query.get(protocol.cursorParameter)
  if (cursor) return cursor
  const isPresent = header !== undefined || cursor !== null
  return isPresent && protocol.answersEmptyCursor ? '' : undefined
}

function hasLeft ({ request, response }: Exchange): boolean {
  // HTTP/2 has a stream for each response, on a shared socket.
  const { stream = request.socket } = response as { stream?: { destroyed: boolean } }
  return response.destroyed || stream.destroyed
}

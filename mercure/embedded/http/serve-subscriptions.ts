import { percentEncode, quote } from '../../updates/topics.js'
import { assertNotRevokedAnywhere, authorize, noToken } from './authorizer.js'
import { answer, type Exchange, orBadRequest, Refusal } from './exchange.js'
import type { HubState } from './hub-state.js'

/** Answers the subscription API: all subscriptions, those of one matcher, or one. */
export async function serveSubscriptions (exchange: Exchange, hub: HubState): Promise<void> {
  const { subscriptionList, protocol, fanOut } = hub
  if (subscriptionList === undefined) throw new Refusal(404, 'This hub does not track subscriptions; set subscriptions: true')
  const bearer = await authorize(exchange, 'subscriber', hub)
  if (bearer === undefined) throw noToken('The subscription API')
  await assertNotRevokedAnywhere(bearer, hub)

  // Clients differ in what they percent-encode, and both the grant and the look-up must see one spelling.
  const segments = exchange.request.url!.split('?', 1)[0]!.split('/').slice(subscriptionList.path.split('/').length)
  const path = [subscriptionList.path, ...segments.map((segment) => orBadRequest(() => percentEncode(decodeURIComponent(segment))))].join('/')
  if (!bearer.topics.has(path)) throw new Refusal(403, `The token may not subscribe to ${quote(path)}`, 'not granted')

  const matcherDepth = protocol.subscriptionsPath({ type: 'exact', value: 'topic' }).split('/').length - 1
  const isCollection = segments.length === 0 || segments.length === matcherDepth
  const documents = subscriptionList.under(path).map((entry) => subscriptionList.document(entry))
  const found = isCollection ? { id: path, subscriptions: documents } : documents[0]
  if (found === undefined || (!isCollection && segments.length < matcherDepth)) throw new Refusal(404, 'There is no such subscription')

  const { lastEventId } = fanOut.history
  const { headers, body } = protocol.subscriptionsResponse(found, { url: hub.base.pathname, lastEventId })
  answer(exchange.response, 200, { ...headers, 'cache-control': 'private, no-store' }, JSON.stringify(body))
}

// The entry point fastify-turbo/testing.
import Fastify from 'fastify'
import { createHelpers } from 'fastify-turbo'
import { Update } from 'fastify-turbo/mercure'
import {
  assertBroadcast,
  assertNoBroadcast,
  assertNoStream,
  assertStream,
  type BroadcastExpectation,
  type BroadcastingApp,
  broadcastStreams,
  drainBroadcasts,
  type ParsedStream,
  parseStreams,
  type StreamExpectation,
  type StreamSource,
  turboHeaders,
  type TurboHeadersOptions
} from 'fastify-turbo/testing'
import { is } from './is.js'

const app = Fastify()
const headerOptions: TurboHeadersOptions = { frame: 'editor', requestId: 'id' }
const response = await app.inject({ url: '/', headers: turboHeaders(headerOptions) })
is<Record<string, string>>(turboHeaders())
is<StreamSource[]>(['markup', Buffer.from('markup'), response, new Update('a')])

const parsed: ParsedStream = parseStreams(response)[0]
is<Array<string | undefined>>([parsed.action, parsed.target, parsed.targets, parsed.method])
is<string>(parsed.html)

const expected: StreamExpectation = {
  action: 'append',
  target: /list/,
  targets: '.row',
  method: 'morph',
  attributes: { id: /a/ },
  html: /<li>/,
  text: 'Milk',
  count: 1
}
is<ParsedStream[]>(assertStream(response, expected))
assertNoStream(response, { action: 'remove' })

const broadcast: BroadcastExpectation = { ...expected, hub: 'pages' }
is<BroadcastingApp[]>([app, createHelpers()])
is<Array<Promise<ParsedStream[]>>>([assertBroadcast(app, ['board', 7], broadcast), broadcastStreams(app, 'news', { hub: 'pages' })])
is<Array<Promise<void>>>([assertNoBroadcast(app, 'news', { hub: 'pages', action: 'remove' }), drainBroadcasts(app)])

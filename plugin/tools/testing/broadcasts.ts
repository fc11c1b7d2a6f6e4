import { setImmediate as nextTurn } from 'node:timers/promises'
import type { Update } from '../../../mercure/updates/update.js'
import type { BroadcastHelpers } from '../../broadcasts/helpers.js'
import { type Topic, topicName } from '../../hubs/topic-name.js'
import { assertKnownOptions } from '../../known-options.js'
import { readStreams, type FoundElement } from '../read-markup.js'
import { checkExpectation, excerpt, failure, fitting, listed, shortfall, type StreamExpectation } from './expectation.js'
import { type ParsedStream, toParsed } from './parse-streams.js'

type Helpers = Pick<BroadcastHelpers, 'hub' | 'flushBroadcasts'>

/** A Fastify instance with the plugin, or what `createHelpers()` gave. */
export type BroadcastingApp = { readonly turbo: Helpers } | Helpers

/** Describes the stream that a test expects to have been broadcast. What is left out matches anything. */
export interface BroadcastExpectation extends StreamExpectation {
  /** The hub's name. Default: the first. */
  hub?: string
}

const shownUpdates = 10

/**
 * Waits until every broadcast made so far has been published or reported as failed. It works with any hub.
 *
 * @example
 * await drainBroadcasts(app)
 */
export async function drainBroadcasts (app: BroadcastingApp): Promise<void> {
  const helpers = helpersOf(app)
  // A reply's broadcasts join the queue as it finishes, which a client in this process can see first.
  await nextTurn()
  await helpers.flushBroadcasts()
}

/**
 * Waits for broadcasts, and gives every stream that the app's `MockHub` has had for a topic, oldest first.
 *
 * @example
 * const streams = await broadcastStreams(app, ['board', 7])
 */
export async function broadcastStreams (
  app: BroadcastingApp,
  topic: Topic,
  options: { hub?: string } = {}
): Promise<ParsedStream[]> {
  assertKnownOptions('broadcastStreams()', options, ['hub'])
  return streamsFor(topic, await published(app, options.hub)).map(toParsed)
}

/**
 * Waits for broadcasts, asserts that the app's `MockHub` has had a stream for a topic, and gives those that fit.
 *
 * @example
 * await assertBroadcast(app, ['board', 7], { action: 'append', target: 'tasks' })
 */
export async function assertBroadcast (
  app: BroadcastingApp,
  topic: Topic,
  { hub, ...expected }: BroadcastExpectation = {}
): Promise<ParsedStream[]> {
  const wanted = checkExpectation('assertBroadcast()', expected)
  const updates = await published(app, hub)
  const found = fitting(streamsFor(topic, updates), wanted)
  const problem = shortfall(found.length, wanted, ` broadcast to "${topicName(topic)}"`)
  if (problem) throw failure(assertBroadcast, [problem, ...describe(updates)])
  return found.map(toParsed)
}

/**
 * Waits for broadcasts, and asserts that the app's `MockHub` has had nothing for a topic, or no stream of a kind.
 *
 * @example
 * await assertNoBroadcast(app, ['board', 8])
 */
export async function assertNoBroadcast (
  app: BroadcastingApp,
  topic: Topic,
  { hub, ...unwanted }: Omit<BroadcastExpectation, 'count'> = {}
): Promise<void> {
  const kind = checkExpectation('assertNoBroadcast()', unwanted, { without: 'count' })
  const name = topicName(topic)
  const updates = (await published(app, hub)).filter(({ topics }) => topics.includes(name))
  // Data that is not a stream, such as JSON, reaches the topic's subscribers all the same.
  const problem = Object.keys(unwanted).length === 0 && updates.length > 0
    ? `Expected nothing broadcast to "${name}".`
    : shortfall(fitting(streamsFor(topic, updates), kind).length, { ...kind, count: 0 }, ` broadcast to "${name}"`)
  if (problem) throw failure(assertNoBroadcast, [problem, ...describe(updates)])
}

function helpersOf (app: BroadcastingApp): Helpers {
  const helpers = (app as { turbo?: Helpers } | undefined)?.turbo ?? app as Helpers | undefined
  if (typeof helpers?.flushBroadcasts === 'function') return helpers
  throw new TypeError('The first argument must be a Fastify instance that has loaded fastify-turbo, or what createHelpers() gave')
}

async function published (app: BroadcastingApp, hub: string | undefined): Promise<readonly Update[]> {
  const { updates } = helpersOf(app).hub(hub) as { updates?: unknown }
  if (!Array.isArray(updates)) {
    throw new TypeError("This app's hub keeps no record of updates; in tests, register the plugin with mercure: new MockHub()")
  }
  await drainBroadcasts(app)
  return updates as Update[]
}

// Broadcasts that wait together travel in one update, so it is streams that are counted.
function streamsFor (topic: Topic, updates: readonly Update[]): FoundElement[] {
  const name = topicName(topic)
  return updates.filter(({ topics }) => topics.includes(name)).flatMap(({ data }) => readStreams(data))
}

function describe (updates: readonly Update[]): string[] {
  if (updates.length === 0) {
    return ["The hub has had no update. A failed reply or an invalid form withholds a broadcast, and one that cannot be rendered is in the app's log."]
  }
  const heading = updates.length > shownUpdates ? `The last ${shownUpdates} of the hub's ${updates.length} updates:` : 'The hub has had:'
  return [heading, ...updates.slice(-shownUpdates).flatMap((update) => {
    const streams = readStreams(update.data)
    const content = streams.length > 0 ? listed(streams) : [`  ${excerpt(update.data)}`]
    return [`${update.topics.join(', ')} (${update.private ? 'private' : 'public'})`, ...content]
  })]
}

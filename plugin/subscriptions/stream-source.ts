import { randomUUID } from 'node:crypto'
import type { FastifyBaseLogger, FastifyReply, FastifyRequest } from 'fastify'
import type { HubLike } from '../../mercure/hubs/hub-interface.js'
import { assertCanSign } from '../../mercure/hubs/signing-hub.js'
import { TurboError } from '../errors.js'
import { renderAttributes } from '../html/attributes.js'
import { Html } from '../html/html.js'
import { keepPrivate } from '../hubs/cookies.js'
import { announceGrant } from '../hubs/grant-channel.js'
import type { Hubs } from '../hubs/hubs.js'
import type { HubChoice } from '../hubs/mercure-replies.js'
import { startOf } from '../hubs/request-start.js'
import { type Topic, topicName } from '../hubs/topic-name.js'
import { assertKnownOptions } from '../known-options.js'
import { type Step, unlessHandlerFailed } from '../lifecycle/leaving.js'
import { type RenderedSources, stateOf } from '../lifecycle/request-state.js'
import type { BasePath } from '../routing/base-path.js'
import { type LiveSettings, maxPageTopics, tooManyTopics } from './settings.js'
import { signTopicList } from './topic-list.js'

export interface SourceOptions extends HubChoice {
  /** Listens for public broadcasts only, and so is the same for every visitor. */
  public?: boolean
}

type Sign = (user: string | undefined) => string

const placeholders = /unsigned-[\da-f-]{36}/g

export interface SourceContext {
  hubs: Hubs
  settings: LiveSettings
  /** The path at which a page trades its topic lists for a token. */
  tokenPath (request: FastifyRequest | undefined): string
  base: BasePath
  log: FastifyBaseLogger
  /** Hears that a page has taken this hub's cursor. */
  onCursorTaken (hub: HubLike): void
}

/** Makes the `turboStreamFrom()` template helper. */
export function streamSourceHelper ({ hubs, settings, tokenPath, base, log, onCursorTaken }: SourceContext) {
  let warned = false

  function warnOfLastingGrant (reason: string, fix: string): void {
    if (!warned) log.warn(`turboStreamFrom() ${reason}, so that page keeps getting private updates for live.maxAge (${settings.maxAge} s), even after a logout. ${fix}`)
    warned = true
  }

  function signedForVisitor (reply: FastifyReply | undefined, sign: Sign): string {
    if (settings.identify === undefined) {
      warnOfLastingGrant('is in use with no identify option', "If visitors sign in, give identify: (request) => the user's id.")
      return sign(undefined)
    }
    if (reply === undefined) {
      throw new TurboError('TURBO_NO_REPLY', 'turboStreamFrom() cannot tell who it is for in a broadcast or another template with no reply; move it to the page or a frame, or give it { public: true }')
    }

    const sources = sourcesOf(reply)
    if (sources.user === undefined) {
      const id = settings.identify(reply.request)
      // The template may fail before anything waits for it.
      if (id instanceof Promise) id.catch(() => {})
      sources.user = { id }
    }
    const signFor: Sign = (user) => {
      if (user === undefined) {
        warnOfLastingGrant('was rendered where identify() finds nobody', 'That suits a page for guests; otherwise check what identify() reads.')
      }
      return sign(user)
    }
    if (!(sources.user.id instanceof Promise)) return signFor(sources.user.id)
    const placeholder = `unsigned-${randomUUID()}`
    sources.unsigned.set(placeholder, signFor)
    return placeholder
  }

  return (reply: FastifyReply | undefined, ...args: Array<Topic | readonly Topic[] | SourceOptions>): Html => {
    const { topics, options } = readArguments(args)
    const named = hubs.find(options.hub)
    assertCanSign(named.hub)
    const [key] = settings.keysFor(named.hub)

    const onPage = reply && sourcesOf(reply).topics
    const names = onPage?.get(named.name) ?? new Set<string>()
    onPage?.set(named.name, names)
    const subscribe = topics.map(topicName)
    for (const name of subscribe) names.add(name)
    if (names.size > maxPageTopics(named.hub)) throw tooManyTopics(named.hub)

    const list = { hub: named.name, topics, public: options.public === true }
    const sign: Sign = (user) => signTopicList(list, user, key!)
    if (reply && !list.public) announceGrant({ request: reply.request, hub: named.hub, via: 'page', subscribe })
    const { cursor, time } = startOf(reply?.request, hubs, named)
    onCursorTaken(named.hub)
    return new Html(`<turbo-live-source${renderAttributes({
      src: `${tokenPath(reply?.request)}?hub=${encodeURIComponent(named.name)}`,
      base: base.fixed === undefined ? base.of(reply?.request) : undefined,
      signed: list.public ? sign(undefined) : signedForVisitor(reply, sign),
      cursor,
      since: time,
      hidden: true
    })}></turbo-live-source>`)
  }
}

/** Takes `(topic, topic, ..., options?)`, where a list that holds lists is several topics and not the parts of one. */
function readArguments (args: unknown[]): { topics: Topic[], options: SourceOptions } {
  const last = args.at(-1)
  const hasOptions = args.length > 1 && typeof last === 'object' && last !== null && !Array.isArray(last)
  const options = hasOptions ? last as SourceOptions : {}
  assertKnownOptions('turboStreamFrom()', options, ['hub', 'public'])
  const topics = (hasOptions ? args.slice(0, -1) : args)
    .flatMap((arg) => Array.isArray(arg) && arg.some(Array.isArray) ? arg as unknown[] : [arg])
  if (topics.length === 0) throw new TypeError("turboStreamFrom() needs a topic, such as ['board', board.id]")
  return { topics: topics as Topic[], options }
}

function sourcesOf (reply: FastifyReply): RenderedSources {
  return stateOf(reply.request).sources ??= { topics: new Map(), unsigned: new Map() }
}

/** Keeps a page that is for one visitor out of shared caches, and signs the lists that waited for `identify`. */
export const signSourcesStep: Step = (reply, payload) => {
  const { sources } = stateOf(reply.request)
  const id = sources?.user?.id
  if (sources === undefined || id === undefined) return
  keepPrivate(reply)

  const unsigned = [...sources.unsigned]
  sources.unsigned.clear()
  if (unsigned.length === 0 || reply.statusCode >= 500) return

  return Promise.resolve(id).then((user) => unlessHandlerFailed(() => {
    if (payload == null) return
    if (typeof payload !== 'string' && !Buffer.isBuffer(payload)) {
      throw new TurboError('TURBO_STREAMED_PAGE', 'turboStreamFrom() cannot wait for an asynchronous identify() in a streamed reply; load the user in a hook and make identify() synchronous')
    }
    const signed = new Map(unsigned.map(([placeholder, sign]) => [placeholder, sign(user)]))
    reply.removeHeader('content-length')
    return { payload: String(payload).replace(placeholders, (placeholder) => signed.get(placeholder) ?? placeholder) }
  }))
}

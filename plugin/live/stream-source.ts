import { randomUUID } from 'node:crypto'
import type { FastifyBaseLogger, FastifyReply } from 'fastify'
import { TurboError } from '../errors.js'
import { renderAttributes } from '../html/attributes.js'
import { Html } from '../html/html.js'
import { assertKnownOptions } from '../known-options.js'
import { keepPrivate } from './cookies.js'
import { announceGrant } from './grant-channel.js'
import type { Hubs } from './hubs.js'
import { type LiveSettings, maxPageTopics } from './live-settings.js'
import type { HubChoice } from './mercure-replies.js'
import { beforeSending } from './reply-work.js'
import { startOf } from './request-start.js'
import { assertCanSign } from './subscriber-token.js'
import { signTopicList } from './topic-list.js'
import { type Topic, topicName } from './topic-name.js'

interface SourceOptions extends HubChoice {
  /** Listens for public broadcasts only, and so is the same for every visitor. */
  public?: boolean
}

type Sign = (user: string | undefined) => string

/** What one reply has rendered so far. */
interface Page {
  topics: Map<string, Set<string>>
  user?: { id: string | undefined | Promise<string | undefined> }
  /** Signatures that wait for an asynchronous `identify`, by the placeholder that stands for each. */
  unsigned: Map<string, Sign>
}

export interface SourceContext {
  hubs: Hubs
  settings: LiveSettings
  /** The path at which a page trades its topic lists for a token. */
  tokenPath: string
  log: FastifyBaseLogger
}

/** Makes the `turboStreamFrom()` template helper. */
export function streamSourceHelper ({ hubs, settings, tokenPath, log }: SourceContext) {
  const pages = new WeakMap<FastifyReply, Page>()
  let warned = false

  function warnOfLastingGrant (reason: string, fix: string): void {
    if (!warned) log.warn(`turboStreamFrom() ${reason}, so that page keeps getting private updates for live.maxAge (${settings.maxAge} s), even after a logout. ${fix}`)
    warned = true
  }

  function pageOf (reply: FastifyReply): Page {
    if (!pages.has(reply)) pages.set(reply, { topics: new Map(), unsigned: new Map() })
    return pages.get(reply)!
  }

  function signedForVisitor (reply: FastifyReply | undefined, sign: Sign): string {
    if (settings.identify === undefined) {
      warnOfLastingGrant('is in use with no identify option', "If visitors sign in, give identify: (request) => the user's id.")
      return sign(undefined)
    }
    if (reply === undefined) {
      throw new TurboError('TURBO_NO_REPLY', 'turboStreamFrom() cannot tell who it is for in a broadcast or another template with no reply; move it to the page or a frame, or give it { public: true }')
    }

    const page = pageOf(reply)
    if (page.user === undefined) {
      page.user = { id: settings.identify(reply.request) }
      signLater(reply, page)
    }
    const signFor: Sign = (user) => {
      if (user === undefined) {
        warnOfLastingGrant('was rendered where identify() finds nobody', 'That suits a page for guests; otherwise check what identify() reads.')
      }
      return sign(user)
    }
    if (!(page.user.id instanceof Promise)) return signFor(page.user.id)
    const placeholder = `unsigned-${randomUUID()}`
    page.unsigned.set(placeholder, signFor)
    return placeholder
  }

  return (reply: FastifyReply | undefined, ...args: Array<Topic | readonly Topic[] | SourceOptions>): Html => {
    const { topics, options } = readArguments(args)
    const named = hubs.find(options.hub)
    assertCanSign(named.hub)
    const [key] = settings.keysFor(named.hub)

    const onPage = reply && pageOf(reply).topics
    const names = onPage?.get(named.name) ?? new Set<string>()
    onPage?.set(named.name, names)
    const subscribe = topics.map(topicName)
    for (const name of subscribe) names.add(name)
    if (names.size > maxPageTopics(named.hub)) throw tooManyTopics(maxPageTopics(named.hub))

    const list = { hub: named.name, topics, public: options.public === true }
    const sign: Sign = (user) => signTopicList(list, user, key!)
    if (reply && !list.public) announceGrant({ request: reply.request, hub: named.hub, via: 'page', subscribe })
    const { cursor, time } = startOf(reply?.request, hubs, named)
    return new Html(`<turbo-live-source${renderAttributes({
      src: `${tokenPath}?hub=${encodeURIComponent(named.name)}`,
      signed: list.public ? sign(undefined) : signedForVisitor(reply, sign),
      cursor,
      // Only the embedded hub's cursor is the very moment of the request, and sure to be known to the hub.
      exact: cursor?.startsWith('#'),
      since: time,
      hidden: true
    })}></turbo-live-source>`)
  }
}

export function tooManyTopics (limit: number): TurboError {
  return new TurboError('TURBO_TOO_MANY_TOPICS', `A page can subscribe to ${limit} topics of one hub; broadcast to a topic for the whole list, not one for each row`)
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

function signLater (reply: FastifyReply, page: Page): void {
  const { id } = page.user!
  // The template may fail before anything waits for it.
  if (id instanceof Promise) id.catch(() => {})

  beforeSending(reply, (payload) => {
    if (id !== undefined) keepPrivate(reply)
    const unsigned = [...page.unsigned]
    page.unsigned.clear()
    if (unsigned.length === 0 || reply.statusCode >= 500) return undefined
    return (id as Promise<string | undefined>).then((user) => {
      if (typeof payload !== 'string' && !Buffer.isBuffer(payload)) {
        if (payload == null) return payload
        throw new TurboError('TURBO_STREAMED_PAGE', 'turboStreamFrom() cannot wait for an asynchronous identify() in a streamed reply; load the user in a hook and make identify() synchronous')
      }
      const signed = new Map(unsigned.map(([placeholder, sign]) => [placeholder, sign(user)]))
      reply.removeHeader('content-length')
      return String(payload).replace(/unsigned-[\da-f-]{36}/g, (placeholder) => signed.get(placeholder) ?? placeholder)
    })
  })
}

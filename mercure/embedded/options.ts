import { type CommonOptions, commonOptionNames } from '../hubs/environment.js'
import type { Protocol } from '../protocol/protocol.js'
import { assertKnown, flag, invalidConfig, wholeNumber } from '../settings.js'
import { quote } from '../updates/topics.js'
import type { TransportOption } from './transports/option.js'

export interface Limits {
  /** Open connections. Default 20,000. */
  subscribers: number
  /** Topics or patterns in one subscription or token. Default 1,000 on protocol 0.x and 100 on 1.0. */
  matchers: number
  /** Bytes in one of them. Default 4,096. */
  patternLength: number
  /** Different URI Templates or URL Patterns among all subscribers, each of which every update meets. Default 5,000. */
  patterns: number
  /** Unread bytes at which a subscriber is cut off. Default 4 MiB. */
  buffer: number
  /** Unread bytes over all subscribers, past which the slowest are cut off. Default 64 MiB, or `buffer` if more. */
  totalBuffer: number
  /** Memory for all topics, patterns, grants and headers. Default 64 MiB, or more if `subscribers` is set. */
  topicBytes: number
  /** The percentage of `subscribers`, `patterns` and `topicBytes` that a client keeps on a full hub. Default 5. */
  clientShare: number
  /** Bytes in the bodies of all POSTs that are still arriving. Default 32 MiB. */
  postBytes: number
  /** Memory for the users of this process that presence lists. Default 16 MiB. */
  presenceBytes: number
  /** Updates kept for replay. Default 10,000. */
  historyCount: number
  /** Bytes kept for replay. Default 32 MiB. */
  historyBytes: number
}

/** In seconds. */
export interface PresenceTimes {
  /** How long a user stays after their last stream has ended. Default 5. */
  linger: number
  /** How long the users of a process stay after it has died. Default 30. */
  lease: number
}

export interface EmbeddedOptions extends CommonOptions {
  /** Whether subscribers without a token may connect, for public updates. Default true. */
  anonymous?: boolean
  /** Other origins whose pages may subscribe. `*` admits all, without cookies. */
  cors?: string | readonly string[]
  /** Turns on subscription events and the subscription API. */
  subscriptions?: boolean
  /** Seconds between the comments that keep a quiet stream open. Default 15. */
  heartbeat?: number
  limits?: Partial<Limits>
  presence?: Partial<PresenceTimes>
  /** Keeps the log in Redis or Postgres, for all the app's processes. Default `MERCURE_TRANSPORT_URL`, else memory. */
  transport?: TransportOption
}

export const embeddedOptionNames = [...commonOptionNames, 'anonymous', 'cors', 'subscriptions', 'heartbeat', 'limits', 'presence', 'transport']

export interface EmbeddedSettings {
  anonymous: boolean
  cors: ReadonlySet<string>
  subscriptions: boolean
  heartbeat: number
  limits: Limits
  presence: PresenceTimes
}

/** What a browser with a few topics takes of `topicBytes` on a hub with `subscriptions`. */
const bytesForEach = 10 * 1024

export function embeddedSettings (options: EmbeddedOptions, protocol: Protocol): EmbeddedSettings {
  const limits: Limits = {
    subscribers: 20000,
    matchers: protocol.maxMatchers,
    patternLength: 4096,
    patterns: 5000,
    buffer: 4 * 1024 * 1024,
    totalBuffer: 64 * 1024 * 1024,
    topicBytes: 64 * 1024 * 1024,
    clientShare: 5,
    postBytes: 32 * 1024 * 1024,
    presenceBytes: 16 * 1024 * 1024,
    historyCount: 10000,
    historyBytes: 32 * 1024 * 1024
  }
  const names = Object.keys(limits) as Array<keyof Limits>
  assertKnown('limits', options.limits ?? {}, names)
  for (const name of names) {
    limits[name] = wholeNumber(`limits.${name}`, options.limits?.[name], limits[name], name.startsWith('history') ? 0 : 1)
  }
  if (options.limits?.totalBuffer == null) limits.totalBuffer = Math.max(limits.totalBuffer, limits.buffer)
  if (options.limits?.subscribers != null && options.limits.topicBytes == null) {
    limits.topicBytes = Math.max(limits.topicBytes, limits.subscribers * bytesForEach)
  }
  if (limits.clientShare > 100) throw invalidConfig(`limits.clientShare is a percentage, from 1 to 100; found ${limits.clientShare}`)
  return {
    anonymous: flag('anonymous', options.anonymous, true),
    cors: new Set([options.cors ?? []].flat().flatMap((text) => String(text).split(/[\s,]+/)).filter(Boolean).map(origin)),
    subscriptions: flag('subscriptions', options.subscriptions, false),
    heartbeat: wholeNumber('heartbeat', options.heartbeat, 15),
    limits,
    presence: presenceTimes(options.presence ?? {})
  }
}

function presenceTimes (given: Partial<PresenceTimes>): PresenceTimes {
  assertKnown('presence', given, ['linger', 'lease'])
  const times = {
    linger: wholeNumber('presence.linger', given.linger, 5, 0),
    lease: wholeNumber('presence.lease', given.lease, 30)
  }
  for (const [name, seconds] of Object.entries(times)) {
    if (seconds > 3600) throw invalidConfig(`presence.${name} is ${seconds}, and can be 3600 at most`, 'Give it in seconds')
  }
  return times
}

function origin (text: string): string {
  if (text === '*') return text
  if (/^https?:\/\/[^/*?#@]+\/?$/i.test(text) && URL.canParse(text)) return new URL(text).origin
  throw invalidConfig(`The cors option holds ${quote(text)}, which is not an origin`, 'Write a scheme and a host, such as https://app.example.com')
}

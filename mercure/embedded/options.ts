import { type CommonOptions, commonOptionNames } from '../environment.js'
import type { Protocol } from '../protocol/protocol.js'
import { assertKnown, flag, invalidConfig, wholeNumber } from '../settings.js'
import { quote } from '../topics.js'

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
  /** Updates kept for replay. Default 10,000. */
  historyCount: number
  /** Bytes kept for replay. Default 32 MiB. */
  historyBytes: number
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
}

export const embeddedOptionNames = [...commonOptionNames, 'anonymous', 'cors', 'subscriptions', 'heartbeat', 'limits']

export interface EmbeddedSettings {
  anonymous: boolean
  cors: ReadonlySet<string>
  subscriptions: boolean
  heartbeat: number
  limits: Limits
}

export function embeddedSettings (options: EmbeddedOptions, protocol: Protocol): EmbeddedSettings {
  const limits: Limits = {
    subscribers: 20000,
    matchers: protocol.maxMatchers,
    patternLength: 4096,
    patterns: 5000,
    buffer: 4 * 1024 * 1024,
    historyCount: 10000,
    historyBytes: 32 * 1024 * 1024
  }
  const names = Object.keys(limits) as Array<keyof Limits>
  assertKnown('limits', options.limits ?? {}, names)
  for (const name of names) {
    limits[name] = wholeNumber(`limits.${name}`, options.limits?.[name], limits[name], name.startsWith('history') ? 0 : 1)
  }
  return {
    anonymous: flag('anonymous', options.anonymous, true),
    cors: new Set([options.cors ?? []].flat().flatMap((text) => String(text).split(/[\s,]+/)).filter(Boolean).map(origin)),
    subscriptions: flag('subscriptions', options.subscriptions, false),
    heartbeat: wholeNumber('heartbeat', options.heartbeat, 15),
    limits
  }
}

function origin (text: string): string {
  if (text === '*') return text
  if (/^https?:\/\/[^/*?#@]+\/?$/i.test(text) && URL.canParse(text)) return new URL(text).origin
  throw invalidConfig(`The cors option holds ${quote(text)}, which is not an origin`, 'Write a scheme and a host, such as https://app.example.com')
}

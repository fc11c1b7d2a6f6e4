import type { FastifyRequest } from 'fastify'
import {
  assertLanguageOptions,
  fixed,
  type FromRequest,
  type LanguageOptions,
  type Translate
} from './language/options.js'
import { shippedMessages } from './language/shipped-messages.js'
import { defaultLimits, type Limits, withLimits } from './limits.js'
import type { Theme, ThemeOption } from './markup/themes/theme.js'
import { themes, withTheme } from './markup/themes/themes.js'
import { assertMessages, english, type Message, type MessageKey, type Messages } from './messages.js'

/** What can be set for an app, for a definition and for one call. The later one wins. */
export interface SettingsOptions extends LanguageOptions {
  theme?: ThemeOption
  messages?: Messages
}

export const settingsOptionNames = ['theme', 'locale', 'timeZone', 'translate', 'messages']

/** The settings that go by the locale. */
interface Speech {
  /** How numbers and dates are written. */
  locale: string | undefined
  /** The locale of labels and messages. It differs from `locale` once a page of another locale has been submitted. */
  language: string | undefined
  /** The app's own messages, and under them the built-in ones of the language. */
  messages: Readonly<Record<MessageKey, Message>>
}

export interface Settings extends Speech {
  theme: Theme
  timeZone: string
  ownMessages: Messages | undefined
  translate: Translate | undefined
  /** What is to replace `locale` and `timeZone` where there is a request. */
  fromRequest: Readonly<Record<'locale' | 'timeZone', FromRequest | undefined>>
  /** Whether they can be different when a page comes back. */
  varies: Readonly<Record<'locale' | 'timeZone', boolean>>
  /** For `translate`. */
  request: FastifyRequest | undefined
  limits: Limits
}

export const defaultSettings: Settings = {
  theme: themes.plain,
  locale: undefined,
  language: undefined,
  messages: english,
  timeZone: 'UTC',
  ownMessages: undefined,
  translate: undefined,
  fromRequest: { locale: undefined, timeZone: undefined },
  varies: { locale: false, timeZone: false },
  request: undefined,
  limits: defaultLimits
}

export function speaking (locale: string | undefined, ownMessages: Messages | undefined): Speech {
  const shipped = shippedMessages(locale)
  return { locale, language: locale, messages: ownMessages ? { ...shipped, ...ownMessages } : shipped }
}

/** A fixed value puts an end to a function that was set before it. */
function following (option: LanguageOptions['locale'], before: FromRequest | undefined): FromRequest | undefined {
  if (option === undefined) return before
  return typeof option === 'function' ? option : undefined
}

export function withSettings (base: Settings, options: SettingsOptions, limits?: Partial<Limits>): Settings {
  assertLanguageOptions(options)
  if (options.messages) assertMessages(options.messages)
  const ownMessages = options.messages ? { ...base.ownMessages, ...options.messages } : base.ownMessages
  const locale = fixed(options.locale)
  const speech = locale || options.messages ? speaking(locale ?? base.locale, ownMessages) : base
  const fromRequest = {
    locale: following(options.locale, base.fromRequest.locale),
    timeZone: following(options.timeZone, base.fromRequest.timeZone)
  }
  return {
    theme: withTheme(base.theme, options.theme),
    locale: speech.locale,
    language: speech.language,
    messages: speech.messages,
    timeZone: fixed(options.timeZone) ?? base.timeZone,
    ownMessages,
    translate: options.translate ?? base.translate,
    fromRequest,
    varies: { locale: fromRequest.locale !== undefined, timeZone: fromRequest.timeZone !== undefined },
    request: base.request,
    limits: limits ? withLimits(base.limits, limits) : base.limits
  }
}

/** What one call sets, the next may set otherwise, as with `locale: user?.locale`. */
export function withCallSettings (base: Settings, call: SettingsOptions): Settings {
  const settings = withSettings(base, call)
  const { locale, timeZone } = settings.varies
  settings.varies = { locale: locale || 'locale' in call, timeZone: timeZone || 'timeZone' in call }
  return settings
}

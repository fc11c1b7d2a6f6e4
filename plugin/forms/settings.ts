import { defaultLimits, type Limits, withLimits } from './limits.js'
import type { Theme, ThemeOption } from './markup/theme.js'
import { themes, withTheme } from './markup/themes.js'
import { assertMessages, english, type Message, type MessageKey, type Messages } from './messages.js'
import { assertRegion, type Region } from './values/region.js'

/** What can be set for an app, for a definition and for one call. The later one wins. */
export interface SettingsOptions extends Region {
  theme?: ThemeOption
  messages?: Messages
}

export const settingsOptionNames = ['theme', 'locale', 'timeZone', 'messages']

export interface Settings {
  theme: Theme
  locale: string | undefined
  timeZone: string
  messages: Readonly<Record<MessageKey, Message>>
  limits: Limits
}

export const defaultSettings: Settings = {
  theme: themes.plain,
  locale: undefined,
  timeZone: 'UTC',
  messages: english,
  limits: defaultLimits
}

export function withSettings (base: Settings, options: SettingsOptions, limits?: Partial<Limits>): Settings {
  assertRegion(options)
  if (options.messages) assertMessages(options.messages)
  return {
    theme: withTheme(base.theme, options.theme),
    locale: options.locale ?? base.locale,
    timeZone: options.timeZone ?? base.timeZone,
    messages: options.messages ? { ...base.messages, ...options.messages } : base.messages,
    limits: limits ? withLimits(base.limits, limits) : base.limits
  }
}

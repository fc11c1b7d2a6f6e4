import { english, fillIn, type Message, type MessageKey } from '../messages.js'
import { remember } from '../values/remember.js'
import { counts, type Plural } from './catalog.js'
import catalogs from './catalogs/index.cjs'

type AllMessages = Readonly<Record<MessageKey, Message>>

function counted (plural: Plural, placeholder: string, rules: Intl.PluralRules): Message {
  return (params) => fillIn(plural[rules.select(Number(params[placeholder]))] ?? plural.other, params)
}

const messagesIn = remember((locale): AllMessages => {
  const { language, script } = new Intl.Locale(locale).maximize()
  const load = catalogs.get(`${language}-${script}`) ?? catalogs.get(language)
  if (load === undefined) return english
  // By the whole locale, since Brazil and Portugal differ about zero.
  const rules = new Intl.PluralRules(locale)
  const entries = Object.entries(load()).map(([key, text]) =>
    [key, typeof text === 'string' ? text : counted(text, counts[key as keyof typeof counts], rules)])
  return Object.fromEntries(entries) as AllMessages
})

/** The built-in messages in a locale's language, or else in English. */
export const shippedMessages = (locale: string | undefined): AllMessages => locale ? messagesIn(locale) : english

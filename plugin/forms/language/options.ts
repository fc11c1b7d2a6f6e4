import type { FastifyRequest } from 'fastify'
import { describe } from '../../html/text.js'
import { assertRegion } from '../values/region.js'

type Wanted = string | false | null | undefined
type Answer = Wanted | readonly Wanted[]

/** Gives what a request asks for. It may be anything that a visitor sent; what is not known counts as nothing. */
export type FromRequest = (request: FastifyRequest) => Answer | PromiseLike<Answer>

/** What `translate` is told besides the text. */
export interface TranslateContext {
  /** A form from `create()` or `fastify.createForm()` has none. */
  request: FastifyRequest | undefined
  locale: string | undefined
}

/** Gives a text in the visitor's language, or nothing to leave it as it is. The result is never taken as markup. */
export type Translate = (text: string, context: TranslateContext) => string | null | undefined

export interface LanguageOptions {
  /**
   * The language of messages, and how numbers and dates are typed, as in `'de'`. Without one, only `1234.5` and
   * `2026-03-04` are understood.
   *
   * @example
   * locale: (request) => request.headers['accept-language']
   */
  locale?: string | FromRequest
  /** The zone in which a date and time is shown and read. The default is UTC. */
  timeZone?: string | FromRequest
  /**
   * Takes labels, help, placeholders, button texts and choices through the app's own library.
   *
   * @example
   * translate: (text, { locale }) => i18next.t(text, { lng: locale })
   */
  translate?: Translate
}

/** The value of an option that does not follow the request. */
export const fixed = (option: string | FromRequest | undefined): string | undefined =>
  typeof option === 'function' ? undefined : option

export function assertLanguageOptions ({ locale, timeZone, translate }: LanguageOptions): void {
  assertRegion({ locale: fixed(locale), timeZone: fixed(timeZone) })
  if (translate !== undefined && typeof translate !== 'function') {
    throw new TypeError(`The translate option is a function, as in (text, { locale }) => i18next.t(text, { lng: locale }); it got ${describe(translate)}`)
  }
}

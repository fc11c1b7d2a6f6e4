import { checkbox } from './checkbox.js'
import { choice } from './choices/choice.js'
import { country, currency, language, timeZone } from './choices/codes.js'
import { lookup } from './choices/lookup.js'
import { color } from './color.js'
import { collection, group, repeated, submit } from './compound.js'
import { defineField } from './custom.js'
import { file } from './file.js'
import { guess } from './guess.js'
import { integer, money, number, percent, range } from './number.js'
import { email, hidden, password, search, tel, text, textarea, url } from './text.js'
import { month, week } from './time/periods.js'
import { date, datetime, time } from './time/temporal.js'
import { transform } from './transform.js'

/**
 * Makes the fields of a form.
 *
 * @example
 * defineForm({ name: 'task', fields: { title: field.text({ maxLength: 80 }), due: field.date({ required: false }) } })
 */
export const field = Object.freeze({
  /** One line of text, trimmed. */
  text,
  /** Lines of text, with LF between them. */
  textarea,
  /** An email address, checked on the server as well as in the browser. */
  email,
  /** An http or https address. */
  url,
  /** A telephone number, as text. Give it a `pattern` to demand a format. */
  tel,
  /** One line of text, shown as a search box. */
  search,
  /** Never trimmed, and never sent back to the page. */
  password,
  /** Text that the page carries and does not show. A visitor can still change it. */
  hidden,
  /** Gives `'#rrggbb'`. */
  color,
  /** Gives a number, which may have decimals. */
  number,
  /** Gives a whole number. */
  integer,
  /** An amount with a fixed number of decimal places, as a number or an `exact` string. */
  money,
  /** Gives 0.19 for "19 %". */
  percent,
  /** A slider, from 0 to 100 by default. */
  range,
  /** Gives `'YYYY-MM-DD'`, which no time zone can shift. */
  date,
  /** Gives `'HH:MM'`, with seconds if they were entered. */
  time,
  /** Gives a `Date`, shown and read in the form's time zone. */
  datetime,
  /** Gives `'YYYY-MM'`. */
  month,
  /** Gives an ISO week, as in `'2026-W09'`. */
  week,
  /** Gives a boolean. With `required: true` it must be ticked. */
  checkbox,
  /** A select, radio buttons or checkboxes. */
  choice,
  /**
   * Picks one or several among many records, by searching for them. `data` holds the record.
   *
   * @example
   * field.lookup({ search, find, choiceValue: ({ id }) => id, choiceLabel: ({ name }) => name })
   */
  lookup,
  /** A choice of countries, named in the form's locale. Gives a code such as `'FR'`. */
  country,
  /** A choice of languages, named in the form's locale. Gives a code such as `'fr'`. */
  language,
  /** A choice of currencies, named in the form's locale. Gives a code such as `'EUR'`. */
  currency,
  /** A choice of time zones. Gives a name such as `'Europe/Paris'`. */
  timeZone,
  /** Gives a `File`. The app must register @fastify/multipart. */
  file,
  /** Asks for a value twice: `field.repeated(field.password())`. */
  repeated,
  /** A button. `form.clicked` names the one that was pressed. */
  submit,
  /** Nests fields, or a whole form definition. */
  group,
  /** A list of rows that the visitor can add, remove and move. Rows are matched to records by `id`. */
  collection,
  /** Gives options to a field whose type is left to the schema: `field.guess({ label: 'Name' })`. */
  guess,
  /**
   * Turns the value of a field to and from the form in which the model holds it.
   *
   * @example
   * field.transform(field.url(), { toModel: (text) => new URL(text), toForm: (url) => url.href })
   */
  transform,
  /**
   * Makes a field type of your own.
   *
   * @example
   * const words = field.define({ type: 'words', parse: (text) => text.split(/\s+/), format: (list) => list.join(' ') })
   */
  define: defineField
})

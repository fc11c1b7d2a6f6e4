import { checkbox } from './checkbox.js'
import { choice } from './choice.js'
import { color } from './color.js'
import { collection, group, repeated, submit } from './compound.js'
import { defineField } from './custom.js'
import { file } from './file.js'
import { integer, money, number, range } from './number.js'
import { date, datetime, time } from './temporal.js'
import { email, hidden, password, search, tel, text, textarea, url } from './text.js'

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
  email,
  /** An http or https address. */
  url,
  tel,
  search,
  /** Never trimmed, and never sent back to the page. */
  password,
  hidden,
  /** Gives `'#rrggbb'`. */
  color,
  number,
  integer,
  /** An amount with a fixed number of decimal places. */
  money,
  /** A slider, from 0 to 100 by default. */
  range,
  /** Gives `'YYYY-MM-DD'`, which no time zone can shift. */
  date,
  /** Gives `'HH:MM'`, with seconds if they were entered. */
  time,
  /** Gives a `Date`, shown and read in the form's time zone. */
  datetime,
  /** Gives a boolean. With `required: true` it must be ticked. */
  checkbox,
  /** A select, radio buttons or checkboxes. */
  choice,
  /** Gives a `File`. The app must register @fastify/multipart. */
  file,
  /** Asks for a value twice: `field.repeated(field.password())`. */
  repeated,
  /** A button. `form.clicked` names the one that was pressed. */
  submit,
  /** Nests fields, or a whole form definition. */
  group,
  /** A list of rows that the visitor can add to and remove from. */
  collection,
  /**
   * Makes a field type of your own.
   *
   * @example
   * const words = field.define({ type: 'words', parse: (text) => text.split(/\s+/), format: (list) => list.join(' ') })
   */
  define: defineField
})

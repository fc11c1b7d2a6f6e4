import { describe, requiredText, textOf } from '../html/text.js'
import { assertKnownOptions } from '../known-options.js'

/** What a message can mention: always `label` and `locale`, and the limit or example that it is about. */
export type MessageParams = Readonly<Record<string, string | number | undefined>>

/** Text with `{placeholders}`, or a function for plurals and translation libraries. */
export type Message = string | ((params: MessageParams) => string)

const counted = (start: string, limit: string, noun: string): Message =>
  (params) => `${start} ${params[limit]} ${noun}${params[limit] === 1 ? '' : 's'}.`

export const english = {
  required: 'This field is required.',
  invalid: 'This value is not valid.',
  minLength: counted('Use at least', 'min', 'character'),
  maxLength: counted('Use at most', 'max', 'character'),
  pattern: 'This does not have the expected format.',
  controlCharacter: 'Remove the line break or invisible control character ({character}).',
  email: 'Enter an email address like name@example.com.',
  url: 'Enter a web address like {example}.',
  color: 'Enter a color like #1a2b3c.',
  number: 'Enter a number like {example}.',
  integer: 'Enter a whole number like {example}.',
  ambiguousNumber: 'The point or comma could mean two things. Enter a number like {example}.',
  tooManyDigits: 'This number has too many digits to be kept exactly.',
  scale: counted('Use at most', 'scale', 'decimal place'),
  min: 'Enter {min} or more.',
  max: 'Enter {max} or less.',
  above: 'Enter more than {min}.',
  below: 'Enter less than {max}.',
  step: 'Enter a number in steps of {step}.',
  date: 'Enter a date like {example}.',
  fullYear: 'Write the year with four digits, like {example}.',
  ambiguousDate: 'The day and the month could be either way round. Enter a date like {example}.',
  noSuchDate: 'This date is not in the calendar.',
  month: 'Enter a month like {example}.',
  week: 'Enter a week like {example}.',
  noSuchWeek: 'This week is not in the calendar.',
  time: 'Enter a time like {example}.',
  datetime: 'Enter a date and time like {example}.',
  skippedTime: 'This time does not exist in {timeZone}, because the clocks go forward then.',
  repeatedTime: 'This time occurs twice in {timeZone}, because the clocks go back then. Add its offset, as in {example}.',
  earliest: 'Enter {min} or later.',
  latest: 'Enter {max} or earlier.',
  between: 'Enter a time from {min} to {max}.',
  choice: 'Choose one of the options offered.',
  notOffered: '"{value}" is no longer offered. Change this choice.',
  minChoices: 'Choose at least {min}.',
  maxChoices: 'Choose at most {max}.',
  fileSize: 'The file {name} is too large; the limit is {max}.',
  fileType: 'The file {name} is not of an accepted type ({accept}).',
  fileAgain: 'Choose the file {name} again; it could not be kept.',
  mismatch: 'The two values do not match.',
  minRows: counted('Add at least', 'min', 'row'),
  maxRows: counted('Use at most', 'max', 'row'),
  noNewRows: 'Rows cannot be added here.',
  unknownRow: 'This row names a record that is not in this list. Remove it, or save again to add it as a new one.',
  rowRemoved: 'This row was changed or removed after you opened the form. Remove it here too, or save again to add it as a new one.',
  rowsChanged: 'This list was changed after you opened the form. Check its rows, and save again.',
  stale: 'This record was changed after you opened the form. Reload the page to see the changes, or save again to replace them.',
  repeatLabel: '{label} (again)',
  addRow: 'Add',
  removeRow: 'Remove',
  moveUp: 'Move up',
  moveDown: 'Move down',
  update: 'Update',
  search: 'Search',
  notLoaded: 'This could not be loaded. Try again.',
  none: 'None',
  matches: 'Matches: {count}',
  noMatches: 'Nothing matches.',
  moreMatches: 'These are the first {count} matches. Type more to narrow them down.',
  fileCurrent: 'Current file: {name}',
  fileKept: 'Uploaded: {name}',
  fileRemove: 'Remove {name}',
  uploadProgress: 'Upload progress'
} satisfies Record<string, Message>

export type MessageKey = keyof typeof english

/**
 * Replacements for the built-in messages.
 *
 * @example
 * const french: Messages = { required: 'Ce champ est obligatoire.', max: 'Au plus {max}.' }
 */
export type Messages = { readonly [Key in MessageKey]?: Message }

/** Why a value was refused: the key of a built-in message, or the text itself. */
export class Refusal {
  readonly message: string
  readonly params: MessageParams
  /** A broader message, for an app that has translated that one and not this. */
  readonly broader: MessageKey | undefined

  constructor (message: string, params: MessageParams, broader?: MessageKey) {
    this.message = message
    this.params = params
    this.broader = broader
  }
}

export function refuse (
  message: MessageKey | (string & {}),
  params: MessageParams = {},
  broader?: MessageKey
): Refusal {
  return new Refusal(message, params, broader)
}

export function assertMessages (messages: Messages): void {
  assertKnownOptions('messages', messages, Object.keys(english))
  for (const [key, message] of Object.entries(messages)) {
    if (typeof message !== 'string' && typeof message !== 'function') {
      throw new TypeError(`The message "${key}" must be text or a function that gives text, not ${typeof message}`)
    }
  }
}

export function fillIn (message: Message, params: MessageParams): string {
  if (typeof message === 'function') return checkedResult(message(params))
  if (!message.includes('{')) return message
  return message.replace(/\{(\w+)\}/g, (whole, name: string) =>
    Object.hasOwn(params, name) ? requiredText(`The ${whole} of a message`, params[name] ?? '') : whole)
}

function checkedResult (result: string): string {
  if (textOf(result) !== undefined) return result
  throw new TypeError(`A message that is a function must give text, not ${describe(result)}`)
}

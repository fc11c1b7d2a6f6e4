import type { MessageKey } from '../messages.js'

/** The messages that count something, and the placeholder that holds the number. */
export const counts = {
  minLength: 'min',
  maxLength: 'max',
  scale: 'scale',
  minChoices: 'min',
  maxChoices: 'max',
  minRows: 'min',
  maxRows: 'max'
} as const satisfies { [Key in MessageKey]?: string }

/** A text for each plural category of a language. `other` stands in for those that are left out. */
export type Plural = { readonly [Category in Intl.LDMLPluralRule]?: string } & { readonly other: string }

/** Every built-in message in one language. */
export type Catalog = { readonly [Key in MessageKey]: Key extends keyof typeof counts ? string | Plural : string }

// Says which texts of a field go through the app's `translate`. Markup and users' data never do.
import { type Attributes, flatAttributes, type GivenAttributes } from '../../html/attributes.js'
import { Html } from '../../html/html.js'
import { describe } from '../../html/text.js'
import type { Look, Option, Spec } from '../fields/field.js'
import type { Settings } from '../settings.js'

const spokenAttributes = ['placeholder', 'title', 'aria-label']

/** Gives a text of a definition in the form's language. Anything else, such as markup, is given back as it is. */
export function translated<Text> (text: Text, { translate, request, language }: Settings): Text | string {
  if (translate === undefined || typeof text !== 'string' || text === '') return text
  const result: unknown = translate(text, { request, locale: language })
  if (result == null || result === '') return text
  if (typeof result === 'string' || result instanceof Html) return String(result)
  if (result instanceof Promise) {
    result.catch(() => {})
    throw new TypeError('translate cannot be async; load the translations at start, or in an async locale function')
  }
  throw new TypeError(`translate must give text, or nothing to keep the text as it is; it gave ${describe(result)}`)
}

function withSpoken (attributes: Attributes, settings: Settings): Attributes {
  const spoken = spokenAttributes.filter((name) => typeof attributes[name] === 'string')
  return { ...attributes, ...Object.fromEntries(spoken.map((name) => [name, translated(attributes[name], settings)])) }
}

/** The `attr` of a field, with the attributes that a visitor reads or hears translated. */
export function translatedAttr ({ options: { attr } }: Spec, settings: Settings): GivenAttributes | undefined {
  return attr && settings.translate ? withSpoken(flatAttributes(attr), settings) : attr
}

function valuesIn (choices: unknown): string[] {
  if (!Array.isArray(choices)) return Object.keys(choices ?? {})
  return choices.flatMap((choice: unknown) => {
    if (typeof choice !== 'object' || choice === null) return String(choice)
    return 'choices' in choice ? valuesIn(choice.choices) : String((choice as { value: unknown }).value)
  })
}

/**
 * The values of the options that the app has worded, of which the empty one holds the placeholder. Records and stored
 * values that are no longer offered are users' data, and Intl has named countries and their like already.
 */
function wordedByApp ({ options }: Spec): Set<string> {
  return new Set(['', ...options.choiceValue === undefined ? valuesIn(options.choices) : []])
}

/** The look of a control, with its placeholder and choices translated. */
export function translatedLook (look: Look, spec: Spec, settings: Settings): Look {
  if (settings.translate === undefined) return look
  const worded = look.options && wordedByApp(spec)
  const inLanguage = (option: Option): Option => worded!.has(option.value)
    ? { ...option, label: translated(option.label, settings), group: translated(option.group, settings) }
    : option
  return { ...look, attributes: withSpoken(look.attributes, settings), options: look.options?.map(inLanguage) }
}

import type { Attributes } from '../../html/attributes.js'
import type { Html, HtmlValue } from '../../html/html.js'
import { kSearch, type Search } from '../fields/choices/lookup.js'
import type { Option } from '../fields/field.js'
import { translated } from '../language/translate.js'
import { type Drawing, inputName, nameOf } from '../markup/drawing.js'
import { element } from '../markup/elements.js'
import type { FieldView } from '../markup/themes/theme.js'
import { type Refusal, refuse } from '../messages.js'
import { type FieldNode, labelOf, textOf, wording } from '../state/node.js'
import { fallbackButton } from './form-parts.js'
import { placeOf, searchMark } from './marks.js'

export interface LookupLook {
  field: FieldView
  /** Those of a control with the field's name. */
  attributes: Attributes
  options: readonly Option[]
  shown: readonly string[]
}

function statusOf ({ matches, hasMore }: Search): Refusal {
  if (matches.length === 0) return refuse('noMatches')
  return refuse(hasMore ? 'moreMatches' : 'matches', { count: matches.length })
}

/**
 * Draws a search box over radio buttons or checkboxes for what is chosen and what was found, which is all that it takes
 * with no script. The page script makes the box a combobox, and moves what is picked from its list to these.
 */
export function lookupMarkup (node: FieldNode, look: LookupLook, drawing: Drawing): Html {
  const { field, attributes, options, shown } = look
  const { theme, settings } = drawing
  const { id, name, disabled, required, multiple: _multiple, ...own } = attributes
  const { multiple, placeholder } = node.spec.options
  const search = Reflect.get(node.spec.options, kSearch) as Search | undefined
  const label = textOf(labelOf(node, settings))

  const box = {
    placeholder: translated(placeholder as string | undefined, settings),
    ...own,
    type: 'text',
    id,
    name: inputName(drawing.name, searchMark(placeOf(node))),
    value: undefined,
    disabled,
    autocomplete: 'off',
    maxlength: 200,
    'aria-required': required && 'true'
  }

  function choice ({ value, label: text }: Pick<Option, 'value' | 'label'>, index: number): HtmlValue {
    const checked = value === '' ? shown.every((each) => each === '') : shown.includes(value)
    const input = { type: multiple ? 'checkbox' : 'radio', id: `${id}_${index}`, name, value, checked, disabled }
    const rank = search?.matches.indexOf(value) ?? -1
    return element('div', { 'data-lookup-choice': true, 'data-match': rank >= 0 && rank }, theme.choice({ field, text, attributes: input }))
  }

  // A radio button cannot be cleared but by another.
  const none = multiple || field.required ? [] : [{ value: '', label: wording(node, refuse('none'), settings) }]
  const failure = wording(node, refuse('notLoaded'), settings)
  return element('turbo-lookup', { field: nameOf(node, drawing), failure }, [
    theme.widget({ field, element: 'input', attributes: box, content: '', unit: undefined }),
    !disabled && fallbackButton(node, 'search', drawing),
    element('div', { role: 'status' }, search && wording(node, statusOf(search), settings)),
    element('div', { id: `${id}-list`, role: 'listbox', 'aria-label': label, hidden: true }),
    element('div', { role: 'group', 'aria-label': label }, [...none, ...options].map(choice))
  ])
}

import type { HtmlValue } from '../../html/html.js'
import type { Option } from '../fields/field.js'
import { element } from './elements.js'
import type { Pieces, Theme } from './themes/theme.js'

function inGroups (
  options: readonly Option[],
  shown: readonly string[],
  draw: (option: Option, chosen: boolean, index: number) => HtmlValue,
  wrap: (label: string, inner: HtmlValue) => HtmlValue
): HtmlValue {
  const chosen = new Set(shown.length > 0 ? shown : [''])
  const runs: { group: string | undefined, inner: HtmlValue[] }[] = []
  options.forEach((option, index) => {
    if (runs.length === 0 || runs.at(-1)!.group !== option.group) runs.push({ group: option.group, inner: [] })
    runs.at(-1)!.inner.push(draw(option, chosen.has(option.value), index))
  })
  return runs.map(({ group, inner }) => group === undefined ? inner : wrap(group, inner))
}

export function selectOptions (options: readonly Option[], shown: readonly string[]): HtmlValue {
  return inGroups(
    options,
    shown,
    ({ value, label, disabled }, selected) => element('option', { value, selected, disabled }, label),
    (label, inner) => element('optgroup', { label }, inner)
  )
}

/** Draws a radio button or checkbox for each option, from the attributes that they share. */
export function choiceInputs (
  options: readonly Option[],
  shown: readonly string[],
  { field, attributes }: Omit<Pieces['choice'], 'text'>,
  theme: Theme
): HtmlValue {
  const first = options.findIndex((option) => !option.disabled)
  const draw = ({ value, label, disabled }: Option, checked: boolean, index: number): HtmlValue => theme.choice({
    field,
    text: label,
    attributes: {
      ...attributes,
      id: `${attributes.id}_${index}`,
      value,
      checked,
      disabled: attributes.disabled || disabled,
      autofocus: index === first && attributes.autofocus,
      // A hidden label names the fieldset; each input has its own.
      'aria-label': undefined
    }
  })
  return inGroups(options, shown, draw, (text, inner) =>
    element('fieldset', {}, theme.label({ field, element: 'legend', text, attributes: {} }), inner))
}

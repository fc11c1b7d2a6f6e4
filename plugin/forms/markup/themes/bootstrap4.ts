import { bootstrap5 } from './bootstrap5.js'
import { element, withClass } from '../elements.js'
import type { Theme } from './theme.js'

const inputClasses: Record<string, string> = {
  checkbox: 'form-check-input',
  range: 'form-control-range',
  file: 'form-control-file'
}

/** The pieces that it takes from Bootstrap 5 have the same classes in both. */
export const bootstrap4: Theme = {
  ...bootstrap5,
  row: ({ field, attributes, label, widget, help, errors }) => field.type === 'checkbox'
    ? element('div', withClass(attributes, 'form-group form-check'), widget, label, help, errors)
    : element('div', withClass(attributes, 'form-group'), label, widget, help, errors),
  fieldset: ({ attributes, label, widget, help, errors }) =>
    element('fieldset', withClass(attributes, 'form-group'), label, widget, help, errors),
  label ({ field, element: name, attributes, text }) {
    if (name === 'legend') return element(name, withClass(attributes, 'col-form-label pt-0'), text)
    return element(name, field.type === 'checkbox' ? withClass(attributes, 'form-check-label') : attributes, text)
  },
  widget ({ field, element: name, attributes, content, unit }) {
    const classes = name === 'select' ? 'custom-select' : inputClasses[String(attributes.type)] ?? 'form-control'
    const control = element(name, withClass(attributes, field.invalid ? `${classes} is-invalid` : classes), content)
    if (!unit) return control
    const isAfter = field.type === 'percent'
    const text = element('span', { class: 'input-group-text' }, unit)
    const sign = element('div', { class: isAfter ? 'input-group-append' : 'input-group-prepend' }, text)
    return element('div', { class: 'input-group' }, isAfter ? [control, sign] : [sign, control])
  },
  help: ({ attributes, text }) => element('small', withClass(attributes, 'form-text text-muted'), text),
  button (piece) {
    const { role, attributes } = piece
    // White on the blue of btn-primary has a contrast of 3.98, and WCAG asks for 4.5.
    if (role === 'submit' && !/\bbtn-/.test(String(attributes.class))) {
      return bootstrap5.button({ ...piece, attributes: withClass(attributes, 'btn-dark') })
    }
    // Bootstrap 4 has no class for the gaps of a flex box.
    const isInRow = role === 'remove' || role === 'move'
    return bootstrap5.button(isInRow ? { ...piece, attributes: withClass(attributes, 'ml-2') } : piece)
  },
  item: ({ attributes, content, remove }) =>
    element('div', withClass(attributes, 'd-flex align-items-start'), element('div', { class: 'flex-grow-1' }, content), remove)
}

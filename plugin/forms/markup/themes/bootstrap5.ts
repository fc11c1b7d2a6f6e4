import { element, withClass } from '../elements.js'
import { plain } from './plain.js'
import type { Theme } from './theme.js'

const inputClasses: Record<string, string> = {
  checkbox: 'form-check-input',
  range: 'form-range',
  color: 'form-control form-control-color'
}

const buttonClasses = {
  submit: 'btn btn-primary',
  add: 'btn btn-sm btn-secondary',
  remove: 'btn btn-sm btn-outline-danger mb-3',
  move: 'btn btn-sm btn-outline-secondary mb-3'
}

export const bootstrap5: Theme = {
  start: plain.start,
  row: ({ field, attributes, label, widget, help, errors }) => field.type === 'checkbox'
    ? element('div', withClass(attributes, 'mb-3 form-check'), widget, label, help, errors)
    : element('div', withClass(attributes, 'mb-3'), label, widget, help, errors),
  fieldset: ({ attributes, label, widget, help, errors }) =>
    element('fieldset', withClass(attributes, 'mb-3'), label, widget, help, errors),
  label ({ field, element: name, attributes, text }) {
    const classes = name === 'legend' ? 'form-label fs-6' : field.type === 'checkbox' ? 'form-check-label' : 'form-label'
    return element(name, withClass(attributes, classes), text)
  },
  widget ({ field, element: name, attributes, content, unit }) {
    const classes = name === 'select' ? 'form-select' : inputClasses[String(attributes.type)] ?? 'form-control'
    const control = element(name, withClass(attributes, field.invalid ? `${classes} is-invalid` : classes), content)
    if (!unit) return control
    const sign = element('span', { class: 'input-group-text' }, unit)
    return element('div', { class: 'input-group' }, field.type === 'percent' ? [control, sign] : [sign, control])
  },
  choice: ({ field, attributes, text }) => element(
    'div',
    { class: 'form-check' },
    element('input', withClass(attributes, field.invalid ? 'form-check-input is-invalid' : 'form-check-input')),
    element('label', { class: 'form-check-label', for: attributes.id }, text)
  ),
  help: ({ attributes, text }) => element('div', withClass(attributes, 'form-text'), text),
  // Bootstrap shows feedback only right after an invalid control, unless told to.
  errors: ({ field, attributes, messages }) => element(
    'div',
    withClass(attributes, field.type === 'form' ? 'alert alert-danger' : 'invalid-feedback d-block'),
    messages.map((message) => element('div', {}, message))
  ),
  button: (piece) => plain.button({
    ...piece,
    attributes: /\bbtn-/.test(String(piece.attributes.class)) ? withClass(piece.attributes, 'btn') : withClass(piece.attributes, buttonClasses[piece.role])
  }),
  item: ({ attributes, content, remove }) =>
    element('div', withClass(attributes, 'd-flex align-items-start gap-2'), element('div', { class: 'flex-grow-1' }, content), remove)
}

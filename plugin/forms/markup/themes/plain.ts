import { html } from '../../../html/html.js'
import { element, htmlAttributes, withClass } from '../elements.js'
import type { Theme } from './theme.js'

export const plain: Theme = {
  start: ({ attributes }) => html`<form${htmlAttributes(attributes)}>`,
  row: ({ field, attributes, label, widget, help, errors }) => field.type === 'checkbox'
    ? element('div', withClass(attributes, 'field field-checkbox'), widget, ' ', label, help, errors)
    : element('div', withClass(attributes, 'field'), label, ' ', widget, help, errors),
  fieldset: ({ attributes, label, widget, help, errors }) =>
    element('fieldset', withClass(attributes, 'field'), label, help, errors, widget),
  label: ({ element: name, attributes, text }) => element(name, attributes, text),
  widget ({ element: name, attributes, content, unit }) {
    const control = element(name, attributes, content)
    return unit ? html`${control} <span class="field-unit">${unit}</span>` : control
  },
  choice: ({ attributes, text }) =>
    html`<div class="field-choice">${element('input', attributes)} ${element('label', { for: attributes.id }, text)}</div>`,
  help: ({ attributes, text }) => element('p', withClass(attributes, 'field-help'), text),
  errors: ({ attributes, messages }) =>
    element('ul', withClass(attributes, 'field-errors'), messages.map((message) => element('li', {}, message))),
  button: ({ attributes, text }) => html`${element('button', attributes, text)} `,
  item: ({ attributes, content, remove }) => element('div', withClass(attributes, 'field-item'), content, remove)
}

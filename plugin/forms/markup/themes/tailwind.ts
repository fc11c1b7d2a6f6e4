// Apps point Tailwind at the compiled form of this file, so its path must not change, and every class of the theme
// must be written out whole in it.
import { html } from '../../../html/html.js'
import { element, withClass } from '../elements.js'
import { plain } from './plain.js'
import type { Theme } from './theme.js'

const focus = 'focus-visible:outline-2 focus-visible:outline-offset-2 focus-visible:outline-blue-700 disabled:opacity-60'
const box = 'block w-full rounded-md border bg-white px-3 py-2 text-gray-900 placeholder:text-gray-500'
const tick = 'mr-2 size-4 align-middle accent-blue-700'

const inputClasses: Record<string, string> = {
  checkbox: tick,
  range: 'block w-full accent-blue-700',
  color: 'block h-10 w-16 rounded-md border bg-white p-1',
  file: `${box} file:mr-3 file:font-medium file:text-blue-700`
}

const smallButton = 'shrink-0 cursor-pointer rounded-md border bg-white px-3 py-1 text-sm hover:bg-gray-100'

const buttonClasses = {
  submit: 'cursor-pointer rounded-md bg-blue-700 px-4 py-2 font-medium text-white hover:bg-blue-800',
  add: `${smallButton} border-gray-500 text-gray-900`,
  remove: `${smallButton} border-red-700 text-red-700`,
  move: `${smallButton} border-gray-500 text-gray-900`
}

const labelClasses = {
  legend: 'mb-1 text-sm font-semibold text-gray-900',
  label: 'mb-1 block text-sm font-medium text-gray-900',
  tick: 'align-middle text-sm text-gray-900'
}

export const tailwind: Theme = {
  start: plain.start,
  row: ({ field, attributes, label, widget, help, errors }) =>
    element('div', withClass(attributes, 'mb-4'), field.type === 'checkbox' ? [widget, label] : [label, widget], help, errors),
  fieldset: ({ attributes, label, widget, help, errors }) =>
    element('fieldset', withClass(attributes, 'mb-4 min-w-0'), label, widget, help, errors),
  label: ({ field, element: name, attributes, text }) =>
    element(name, withClass(attributes, labelClasses[field.type === 'checkbox' ? 'tick' : name]), text),
  widget ({ field, element: name, attributes, content, unit }) {
    const classes = inputClasses[String(attributes.type)] ?? box
    const border = field.invalid ? 'border-red-700' : 'border-gray-500'
    const control = element(name, withClass(attributes, `${classes} ${border} ${focus}`), content)
    if (!unit) return control
    const sign = element('span', { class: 'text-gray-700' }, unit)
    return element('div', { class: 'flex items-center gap-2' }, field.type === 'percent' ? [control, sign] : [sign, control])
  },
  choice: ({ attributes, text }) => element(
    'div',
    { class: 'py-0.5' },
    element('input', withClass(attributes, `${tick} ${focus}`)),
    element('label', { class: labelClasses.tick, for: attributes.id }, text)
  ),
  help: ({ attributes, text }) => element('p', withClass(attributes, 'mt-1 text-sm text-gray-600'), text),
  errors ({ field, attributes, messages }) {
    const classes = field.type === 'form' ? 'mb-4 rounded-md border border-red-700 bg-red-50 p-3 text-red-800' : 'mt-1 text-sm text-red-700'
    return element('ul', withClass(attributes, classes), messages.map((message) => element('li', {}, message)))
  },
  // Of two utilities for one property, the style sheet's order decides, so an app's own colour replaces all of ours.
  button ({ attributes, text, role }) {
    const hasOwnLook = /(?:^|\s)bg-/.test(String(attributes.class))
    return html`${element('button', hasOwnLook ? attributes : withClass(attributes, `${buttonClasses[role]} ${focus}`), text)} `
  },
  item: ({ attributes, content, remove }) =>
    element('div', withClass(attributes, 'flex items-start gap-2'), element('div', { class: 'min-w-0 grow' }, content), remove)
}

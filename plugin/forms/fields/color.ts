import { refuse } from '../messages.js'
import { toAscii } from '../values/text.js'
import { submittedText } from './custom.js'
import { type Control, type FieldFactory, inputField } from './field.js'

const control: Control = {
  read (submitted) {
    const text = submittedText(submitted)
    if (typeof text !== 'string') return text
    const digits = /^#?((?:[\da-f]{3}){1,2})$/.exec(toAscii(text).toLowerCase())?.[1]
    if (digits === undefined) return refuse('color')
    return `#${digits.length === 3 ? digits.replace(/./g, '$&$&') : digits}`
  },
  show: (value) => [String(value)],
  // A color picker turns anything else into black, an empty value included. Only a new form may start at black.
  look ([text], { options, initial }) {
    const pickable = text ? /^#[\da-f]{6}$/i.test(text) : options.required !== false && initial === undefined
    return { element: 'input', attributes: { type: pickable ? 'color' : 'text' } }
  }
}

export const color: FieldFactory<string, object> = (options) => inputField('color', options ?? {}, [], control)

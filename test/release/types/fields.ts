// Every kind of field, with its options and the type of its value.
import { type DataOf, defineForm, type Field, field, type FieldFactory, html } from 'fastify-turbo'
import { is } from './is.js'

const title: Field<string> = field.text({
  required: true,
  label: html`<b>Title</b>`,
  help: 'Short',
  attr: { autofocus: true },
  disabled: false,
  mapped: true,
  default: 'Untitled',
  messages: { required: 'Needed' },
  validate: async (value: string, data: Readonly<Record<string, unknown>>) => value === data.other && 'The same',
  minLength: 1,
  maxLength: 80,
  pattern: /\w+/,
  trim: false
})

const tags: FieldFactory<string[], { separator?: string }> = field.define<string[], { separator?: string }>({
  type: 'tags',
  options: ['separator'],
  element: 'textarea',
  parse: (text, { options, refuse }) => text === '!' ? refuse('Not {text}', { text }) : text.split(options.separator ?? ','),
  format: (value) => value.join(),
  attributes: ({ locale, timeZone }) => ({ lang: locale, 'data-zone': timeZone })
})

const address = defineForm({ strict: false }, ({ strict }) => ({ fields: { city: field.text({ required: strict }) } }))

export const everyField = defineForm({
  fields: {
    title,
    textarea: field.textarea({ maxLength: 1, required: false, label: false }),
    email: field.email({ maxLength: 1 }),
    url: field.url({ protocols: ['https'] }),
    tel: field.tel({ pattern: '\\d+' }),
    search: field.search({ trim: true }),
    password: field.repeated(field.password({ minLength: 8 }), { label: 'New', repeatLabel: 'Again', mapped: true, messages: {} }),
    hidden: field.hidden(),
    color: field.color(),
    number: field.number({ min: 0, max: 1, step: 0.1, locale: 'fr' }),
    integer: field.integer({ min: 0 }),
    money: field.money({ currency: 'EUR', scale: 2, minorUnits: true }),
    range: field.range({ min: 0, max: 1, step: 1 }),
    date: field.date({ min: '2020-01-01', max: new Date(), locale: 'fr' }),
    time: field.time({ min: '09:00', max: '17:00' }),
    datetime: field.datetime({ min: new Date(), max: new Date(), locale: 'fr', timeZone: 'UTC' }),
    checkbox: field.checkbox(),
    size: field.choice({ choices: ['s', { value: 'm', label: 'Medium', disabled: true }, { label: 'More', choices: ['l'] }], placeholder: 'Pick' }),
    colours: field.choice({ choices: { red: 'Red' }, multiple: true, expanded: true, min: 1, max: 2 }),
    photo: field.file({ maxSize: '1MB', accept: 'image/*' }),
    papers: field.file({ maxSize: 1000, accept: ['.pdf'], multiple: true }),
    author: field.group({ name: field.text() }, { label: 'Author' }),
    address: field.group(address, { options: { strict: true } }),
    steps: field.collection(field.text(), { min: 1, max: 2, add: 'Add', remove: false }),
    tags: tags({ separator: ' ' }),
    save: field.submit({ label: 'Save', attr: {}, disabled: false, validate: true })
  }
})

declare const data: DataOf<typeof everyField>
is<string[]>([data.title, data.email, data.url, data.tel, data.search, data.password, data.hidden, data.color, data.date, data.time])
is<string | null>(data.textarea)
is<number[]>([data.number, data.integer, data.money, data.range])
is<Date>(data.datetime)
is<boolean>(data.checkbox)
is<'s' | 'm' | 'l'>(data.size)
is<Array<'red'>>(data.colours)
is<File[]>([data.photo, ...data.papers])
is<{ name: string }>(data.author)
is<{ city: string | null }>(data.address)
is<string[][]>([data.steps, data.tags])
// @ts-expect-error A value has its own type, and is not `any`.
is<number>(data.title)

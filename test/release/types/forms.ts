// Definitions, forms, themes and messages.
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify'
import {
  defineForm,
  type Draft,
  field,
  type Form,
  type FormDefinition,
  html,
  type Html,
  htmlAttributes,
  type Messages,
  type ThemeOption
} from 'fastify-turbo'
import { z } from 'zod'
import { is } from './is.js'

is<Array<keyof Messages>>([
  'required',
  'invalid',
  'minLength',
  'maxLength',
  'pattern',
  'controlCharacter',
  'email',
  'url',
  'color',
  'number',
  'integer',
  'tooManyDigits',
  'scale',
  'min',
  'max',
  'above',
  'below',
  'step',
  'date',
  'noSuchDate',
  'time',
  'datetime',
  'skippedTime',
  'repeatedTime',
  'earliest',
  'latest',
  'choice',
  'minChoices',
  'maxChoices',
  'fileSize',
  'fileType',
  'fileAgain',
  'mismatch',
  'minRows',
  'maxRows',
  'noNewRows',
  'repeatLabel',
  'addRow',
  'removeRow'
])
const messages: Messages = { required: '{label} is needed', maxLength: ({ max }) => `At most ${max}` }

const theme: ThemeOption = {
  extends: 'bootstrap5',
  start: ({ attributes }) => html`<form${htmlAttributes(attributes)}>`,
  row: ({ label, widget, help, errors }) => html`${label}${widget}${help}${errors}`,
  fieldset: (piece, base) => base(piece),
  label: ({ element, text, field: { type, path, required, invalid } }) => html`${[element, text, type, path, required, invalid]}`,
  widget: ({ element, content, unit }) => html`${element}${content}${unit}`,
  choice: ({ text }) => html`${text}`,
  help: ({ text }) => html`${text}`,
  errors: (piece) => html`${piece.messages.join(' ')}`,
  button: ({ text, role }) => html`${text}${role === 'submit' || role === 'add' || role === 'remove'}`,
  item: ({ content, remove }) => html`${content}${remove}`
}
is<ThemeOption[]>(['plain', 'bootstrap5'])

interface Task { title: string }
const taskForm: FormDefinition<Task, { notify: boolean }> = defineForm({
  name: 'task',
  action: '/tasks',
  method: 'PUT',
  attr: { class: 'card' },
  novalidate: true,
  csrf: false,
  theme,
  messages,
  locale: 'fr',
  timeZone: 'UTC',
  fields: { title: field.text(), notify: field.checkbox({ mapped: false }) },
  validate: ({ title }) => title === 'bad' && { title: 'No' }
})
is<FormDefinition<Task>>(defineForm({ schema: z.object({ title: z.string() }) }))
is<Draft<Task>>({ title: null })

const withOptions = defineForm({ strict: false }, ({ strict }) => ({ novalidate: !strict, fields: {} }))
withOptions.create({ options: { strict: true } })

const form: Form<Task, { notify: boolean }> = taskForm.create({
  initial: { title: 'Old' },
  key: 7,
  name: 'edit',
  action: '/',
  method: 'post',
  attr: {},
  novalidate: false,
  csrf: true,
  theme,
  messages,
  locale: 'fr',
  timeZone: 'UTC'
})
is<string[]>([form.name, form.id])
is<boolean[]>([form.submitted, form.valid, form.get('notify')])
is<string | null>(form.clicked)
is<readonly string[] | undefined>(form.errors.title)
is<Draft<Task>>(form.data)
if (form.valid) is<Task>(form.data)
form.set('title', 'New')
form.addError('title', 'Taken')
form.addError('Nothing was saved')
is<Promise<Form<Task, { notify: boolean }>>>(form.submit({ title: 'New' }, { partial: true }))
is<{ id: number, title: string }>(form.applyTo({ id: 7 }))

is<Html[]>([
  form.render({ theme }),
  form.start({ name: 'edit', action: '/', method: 'PATCH', attr: {}, novalidate: true, theme }),
  form.row('title', { label: false, help: 'Short', attr: {}, labelAttr: {}, rowAttr: {} }),
  form.label('title', { label: 'Name' }),
  form.widget('title', { attr: {} }),
  form.help('title', { help: 'Short' }),
  form.errorList(),
  form.errorList('title'),
  form.rest(),
  form.end({ rest: false })
])

declare const app: FastifyInstance
declare const request: FastifyRequest
declare const reply: FastifyReply
is<Form<Task>>(app.createForm(taskForm, { key: 'a' }))
is<Promise<Form<Task>>>(request.form(taskForm, { initial: null }))
is<Promise<void>>(reply.renderForm('edit', { form }))
is<Promise<void>>(reply.handleForm(taskForm, {
  initial: {},
  view: 'edit',
  context: { heading: 'Edit' },
  render: (_data: Draft<Task>, shown) => shown.render(),
  onSuccess: (data: Task, valid) => valid.get('notify') ? '/sent' : `/${data.title}`
}))

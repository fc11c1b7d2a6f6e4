import { defineForm, field } from 'fastify-turbo'
import { parseFragment } from 'parse5'
import { turboApp } from '../../support/app.js'

/** The elements of some markup, each with its attributes as `attr` and its `text`. Templates are left closed. */
export function elements (markup) {
  const textOf = (node) => node.value ?? node.childNodes?.map(textOf).join('') ?? ''
  const walk = (parent) => (parent.childNodes ?? []).filter((node) => node.tagName).flatMap((node) => {
    const attr = Object.fromEntries(node.attrs.map(({ name, value }) => [name, value]))
    const inside = walk(node)
    return [{ tag: node.tagName, attr, text: textOf(node), inside }, ...inside]
  })
  return walk(parseFragment(String(markup)))
}

export const byId = (markup, id) => elements(markup).find(({ attr }) => attr.id === id)

/** What a browser sends for a form that is left as it is, but for `changes`. */
export function serialize (markup, changes = {}) {
  const body = new URLSearchParams()
  for (const { tag, attr, text, inside } of elements(markup)) {
    if (!attr.name || 'disabled' in attr || tag === 'button' || attr.type === 'submit') continue
    if (['checkbox', 'radio'].includes(attr.type) && !('checked' in attr)) continue
    const values = tag === 'select'
      ? inside.filter((option) => 'selected' in option.attr).map((option) => option.attr.value)
      : [tag === 'textarea' ? text : attr.value ?? '']
    for (const value of values) body.append(attr.name, value.replaceAll('\n', '\r\n'))
  }
  for (const [name, value] of Object.entries(changes)) {
    if (value === undefined) body.delete(name)
    else body.set(name, value)
  }
  return body
}

export const post = (app, body, { headers, ...request } = {}) => app.inject({
  method: 'POST',
  url: '/',
  headers: { 'content-type': 'application/x-www-form-urlencoded', ...headers },
  payload: String(new URLSearchParams(body)),
  ...request
})

export function formData (entries) {
  const data = new FormData()
  for (const [name, value] of entries) data.append(name, value)
  return data
}

/** Submits one value to a form of one field, which is called `x`. */
export const submitOne = (x, value, options) => defineForm({ name: 'f', fields: { x } }).create(options).submit({ x: value })

export const titleForm = defineForm({ name: 'task', fields: { title: field.text() } })
export const templates = { 'form.eta': '<%~ it.form.render() %>' }

/** An app that handles a form at `/` by any method. What reaches `onSuccess` is in `app.saved`. */
export async function formApp (t, definition, { call, config, before, ...options } = {}) {
  const app = await turboApp(t, { templates, ...options })
  await before?.(app)
  app.decorate('saved', [])
  app.all('/', { config }, (_request, reply) => reply.handleForm(definition, {
    view: 'form',
    onSuccess (data) {
      app.saved.push(data)
      return '/done'
    },
    ...call
  }))
  return app
}

/**
 * An app that edits `app.record` at `/`, and a visitor of it. `open()` gives what the page would send, with changes;
 * `save()` sends that, and gives the status, the messages shown, and what the page that came back would send.
 */
export async function editing (t, definition, record, { call, ...options } = {}) {
  const app = await turboApp(t, { templates, ...options })
  app.all('/', (_request, reply) => reply.handleForm(definition, {
    view: 'form',
    initial: record,
    onSuccess: (_data, form) => form.applyTo(record) && '/done',
    ...call
  }))
  const answer = ({ statusCode: status, body }) => ({
    status,
    body,
    messages: elements(body).filter(({ tag }) => tag === 'li').map(({ text }) => text),
    again: (changes) => serialize(body, changes)
  })
  return {
    open: async (changes) => serialize((await app.inject('/')).body, changes),
    save: async (body) => answer(await post(app, body)),
    json: async (method, values) => answer(await app.inject({ method, url: '/', payload: { f: values } }))
  }
}

/** Takes a row out of a body, as the page script takes it out of the page. */
export function withoutRow (body, list, key) {
  return new URLSearchParams([...body].filter(([name]) => !name.startsWith(`${list}[${key}]`) && name !== `${list}[_row_${key}]`))
}

import { readdirSync, statSync } from 'node:fs'
import { join } from 'node:path'
import multipart from '@fastify/multipart'
import { folder, turboApp } from '../../../support/app.js'
import { elements, formData, serialize, templates } from '../support.js'

export const secret = 'a secret of at least thirty-two bytes'

/** More than a request is given in memory. */
export const large = 1_200_000

/** A file whose content differs from place to place, so that bytes in the wrong order show. */
export const file = (name, size = 10, type = 'text/plain') => new File([Buffer.alloc(size, `${name} 0123456789`)], name, { type })

export const isSame = async (one, other) => one.name === other.name && await one.text() === await other.text()

export function filesBelow (parent) {
  return readdirSync(parent).flatMap((name) => {
    const path = join(parent, name)
    return statSync(path, { throwIfNoEntry: false })?.isDirectory() ? filesBelow(path) : [path]
  })
}

/** Lets a test move `Date.now()` ahead. */
export function clock (t) {
  const { now } = Date
  let ahead = 0
  Date.now = () => now() + ahead
  t.teardown(() => { Date.now = now })
  return { skip: (seconds) => { ahead += seconds * 1000 } }
}

/** A reply, with what its page says. `entries()` gives what that page would send, with some values set or added. */
export function pageOf ({ statusCode: status, body }) {
  const all = elements(body)
  return {
    status,
    body,
    errors: all.filter(({ tag }) => tag === 'li').map(({ text }) => text),
    files: all.filter(({ tag, attr }) => tag === 'p' && attr.id.includes('-file-')).map(({ text }) => text),
    entries: (changes, ...added) => [...serialize(body, changes), ...added],
    tick (label) {
      const { attr } = all.find(({ attr }) => attr.id === all.find(({ tag, text }) => tag === 'label' && text === label).attr.for)
      return [attr.name, attr.value]
    }
  }
}

/** An app that handles a form at `/`, with a folder of the test's own. `saved` has the data of valid forms. */
export async function uploadApp (t, definition, { uploads, limits, call, parser, ...options } = {}) {
  const parent = uploads?.folder ?? folder(t)
  const app = await turboApp(t, { templates, forms: { limits, uploads: { ...uploads, folder: parent } }, ...options })
  await app.register(multipart, parser)
  const saved = []
  app.all('/', (request, reply) => reply.handleForm(definition, {
    view: 'form',
    key: request.query.key,
    onSuccess: (data) => saved.push(data) && '/done',
    ...call
  }))
  return {
    app,
    parent,
    saved,
    open: async () => pageOf(await app.inject('/')),
    send: async (entries, request) => pageOf(await app.inject({ method: 'POST', url: '/', payload: formData(entries), ...request })),
    logged: (code) => app.logs.filter((line) => line.code === code)
  }
}

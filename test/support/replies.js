import cookie from '@fastify/cookie'
import flash from '@fastify/flash'
import session from '@fastify/session'
import { parseFragment, serialize } from 'parse5'

export const streamType = 'text/vnd.turbo-stream.html; charset=utf-8'
export const formAccept = 'text/vnd.turbo-stream.html, text/html, application/xhtml+xml'

/** Injects the request that Turbo sends for a form. */
export const submit = (app, url, headers = {}, method = 'POST') =>
  app.inject({ method, url, headers: { accept: formAccept, 'x-turbo-request-id': 'id-1', ...headers } })

/** The top-level elements of some markup as a browser reads them: their attributes, and `inner` for a template. */
export function elements (markup) {
  return parseFragment(markup).childNodes.filter((node) => node.tagName).map(({ attrs, childNodes: [first] }) => ({
    ...Object.fromEntries(attrs.map(({ name, value }) => [name, value])),
    ...first?.content && { inner: serialize(first) }
  }))
}

export async function registerFlash (app, options) {
  await app.register(cookie)
  await app.register(session, { secret: 's'.repeat(32), cookie: { secure: false }, ...options })
  await app.register(flash)
}

export const cookiesOf = ({ cookies }) => ({ cookie: cookies.map(({ name, value }) => `${name}=${encodeURIComponent(value)}`).join('; ') })
export const logged = (app, level) => app.logs.filter((entry) => entry.level === { warn: 40, error: 50 }[level])

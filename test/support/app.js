import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import Fastify from 'fastify'
import turbo from 'fastify-turbo'

// A developer's own hub must not become the tests' hub.
for (const name of Object.keys(process.env)) if (name.startsWith('MERCURE_')) delete process.env[name]

/** Writes `{ 'path/name': text }` into a folder that lasts as long as the test. */
export function folder (t, files = {}) {
  const root = mkdtempSync(join(tmpdir(), 'fastify-turbo-'))
  t.teardown(() => rmSync(root, { recursive: true, force: true }))
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(root, name)), { recursive: true })
    writeFileSync(join(root, name), text)
  }
  return root
}

/** A Fastify instance without the plugin. What it logs is in `app.logs`. */
export function bareApp (t, options = {}) {
  const logs = []
  const stream = { write: (line) => logs.push(JSON.parse(line)) }
  const app = Fastify({ logger: { level: 'info', stream }, forceCloseConnections: true, ...options })
  app.decorate('logs', logs)
  t.teardown(() => app.close())
  return app
}

/** An app with the plugin. `templates` becomes its views folder; `fastify` holds Fastify's own options. */
export async function turboApp (t, { templates, fastify, ...options } = {}) {
  const views = templates && { views: folder(t, templates) }
  const app = bareApp(t, fastify)
  await app.register(turbo, { ...views, ...options })
  return app
}

/** Listens on loopback and gives the origin. */
export const listen = (app, port = 0) => app.listen({ host: '127.0.0.1', port })

/** Polls until `check` gives something truthy, and gives that. */
export async function until (check, timeout = 15000) {
  for (const deadline = Date.now() + timeout; Date.now() < deadline; await sleep(10)) {
    const result = await check()
    if (result) return result
  }
  throw new Error(`Gave up waiting for ${check}`)
}

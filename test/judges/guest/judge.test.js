// The same requests go to the same app with and without the plugin, wherever among its steps the plugin is registered.
import { once } from 'node:events'
import { readFileSync } from 'node:fs'
import { Agent, createServer } from 'node:http'
import { join } from 'node:path'
import { isDeepStrictEqual } from 'node:util'
import Fastify from 'fastify'
import turbo, { defineForm, field } from 'fastify-turbo'
import t from 'tap'
import { listen } from '../../support/app.js'
import { projectRoot } from '../../support/docs.js'
import { differences } from './differences.js'
import { hosts } from './hosts.js'
import { answersOf, requests } from './requests.js'

t.setTimeout(600000)

// The plugin knows whether a program has made a file field, and has advice for uploads in one that has.
defineForm({ fields: { photo: field.file() } })

const upstream = createServer(async (request, response) => {
  const { method, url, headers } = request
  const body = Buffer.concat(await request.toArray()).toString('latin1')
  response.end(JSON.stringify({ method, url, type: headers['content-type'], accept: headers.accept, body }))
})
await once(upstream.listen(0, '127.0.0.1'), 'listening')
t.teardown(() => upstream.close().closeAllConnections())

const setUps = {
  'as it comes': {},
  'with every option that reaches other routes': { methodOverride: true, debug: true, basePath: () => '/shop', forms: { urlencoded: 'marked' } },
  'in a scope of its own': { methodOverride: true, inScope: true }
}

function pluginStep ({ inScope, ...options }) {
  if (!inScope) return (app) => app.register(turbo, options)
  return (app) => app.register(async (scope) => {
    await scope.register(turbo, options)
    scope.put('/echo', { schema: { hide: true } }, async () => 'put')
  }, { prefix: '/_turbo' })
}

async function answersFrom (steps) {
  const app = Fastify({ forceCloseConnections: true })
  const agent = new Agent({ keepAlive: true })
  try {
    for (const step of steps) await step(app)
    return await answersOf(await listen(app), agent)
  } finally {
    agent.destroy()
    await app.close()
  }
}

const seen = new Set()

for (const [host, stepsOf] of Object.entries(hosts)) {
  t.test(`${host} answers as it did without the plugin`, async (t) => {
    const steps = stepsOf(`http://127.0.0.1:${upstream.address().port}`)
    const without = await answersFrom(steps)
    t.strictSame(without.filter(({ status }) => status >= 500), [], 'the app itself is sound')

    for (const [setUp, options] of Object.entries(setUps)) {
      // The options change what the plugin does and not when, so the two ends are enough for them.
      const places = setUp === 'as it comes' ? [...steps.keys(), steps.length] : [0, steps.length]
      for (const place of places) {
        const answers = await answersFrom(steps.toSpliced(place, 0, pluginStep(options)))
        const unlisted = requests.flatMap((request, index) => {
          const pair = { request, options, before: without[index], after: answers[index] }
          if (isDeepStrictEqual(pair.before, pair.after)) return []
          const listed = Object.keys(differences).find((name) => differences[name](pair))
          if (listed) seen.add(listed)
          return listed ? [] : { request: request.name, before: pair.before, after: pair.after }
        })
        t.strictSame(unlisted, [], `${setUp}, after ${place} of its ${steps.length} steps`)
      }
    }
  })
}

t.test('the manual lists the differences that were seen, and no others', async (t) => {
  const page = readFileSync(join(projectRoot, 'docs/existing-apps.md'), 'utf8')
  const rows = page.split('\n## ').find((section) => section.startsWith('What changes')).match(/^\| .*/gm).slice(1)
  t.strictSame(rows.map((row) => row.split('|')[1].trim()).sort(), [...seen].sort())
})

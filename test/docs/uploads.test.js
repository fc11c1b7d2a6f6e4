// The example of progress runs in test/browser/flows/uploads.test.js.
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import multipart from '@fastify/multipart'
import { defineForm, field } from 'fastify-turbo'
import { Redis } from 'ioredis'
import t from 'tap'
import { formData, templates } from '../plugin/forms/support.js'
import { file, filesBelow, large, pageOf, secret } from '../plugin/forms/uploads/support.js'
import { bareApp, folder, turboApp } from '../support/app.js'
import { examples } from '../support/docs.js'
import { needsRedis, startRedis } from '../support/engines/redis.js'

const { run } = examples('docs/uploads.md')
const send = async (app, url, entries) => pageOf(await app.inject({ method: 'POST', url, payload: formData(entries) }))

t.test('the route saves a file that was sent with a refused form', async (t) => {
  const scope = { fastify: await turboApp(t, { templates }), papersFolder: folder(t), reports: [] }
  await run('route', scope)
  const paper = file('plan.pdf', large)
  const page = await send(scope.fastify, '/reports/new', [['report[paper]', paper]])
  t.strictSame(page.files, ['Uploaded: plan.pdf'])
  await send(scope.fastify, '/reports/new', page.entries({ 'report[title]': 'Plan' }))
  t.ok(readFileSync(join(scope.papersFolder, scope.reports[0].id), 'utf8') === await paper.text())
})

t.test("the profile's photo is kept, replaced and removed", async (t) => {
  const fastify = await turboApp(t, { templates })
  await fastify.register(multipart)
  const user = { name: 'Ann', photo: { id: 1, name: 'old.png' } }
  const deleted = []
  const photos = { save: async ({ name }) => ({ id: 2, name }), delete: async ({ id }) => deleted.push(id) }
  await run('editing', { fastify, user, photos })
  const open = async () => pageOf(await fastify.inject('/profile'))

  t.match((await open()).body, '<a href="/photos/1"')
  await send(fastify, '/profile', (await open()).entries())
  t.strictSame([user.photo.id, deleted], [1, []])
  await send(fastify, '/profile', (await open()).entries({}, ['profile[photo]', file('new.png', 10, 'image/png')]))
  t.strictSame([user.photo, deleted], [{ id: 2, name: 'new.png' }, [1]])
  const page = await open()
  await send(fastify, '/profile', page.entries({}, page.tick('Remove new.png')))
  t.strictSame([user.photo, deleted], [null, [1, 2]])
})

/** An app that is set up by an example. It answers with the text of a valid form's file, and else with the form. */
async function appFrom (t, example, scope) {
  const fastify = bareApp(t)
  await run(example, { fastify, ...scope })
  await fastify.register(multipart)
  const definition = defineForm({ name: 'f', fields: { title: field.text(), doc: field.file() } })
  return fastify.post('/', async (request) => {
    const form = await request.form(definition)
    return form.valid ? form.data.doc.text() : String(form.render())
  })
}

t.test('the settings put files in the folder that they name', async (t) => {
  const uploadsFolder = folder(t)
  await send(await appFrom(t, 'settings', { uploadsFolder }), '/', [['f[doc]', file('a')]])
  t.equal(filesBelow(uploadsFolder).length, 1)
})

t.test('the store in Redis outlasts a restart', needsRedis, async (t) => {
  const server = await startRedis()
  const redis = new Redis(server.url)
  t.teardown(async () => {
    redis.disconnect()
    await server.close()
  })
  const first = await appFrom(t, 'store', { redis, secret })
  const page = await send(first, '/', [['f[doc]', new File(['content'], 'a.txt')]])
  await first.close()
  t.equal((await send(await appFrom(t, 'store', { redis, secret }), '/', page.entries({ 'f[title]': 'A' }))).body, 'content')
  t.ok(await redis.ttl((await redis.keys('upload:*'))[0]) > 3000)
})

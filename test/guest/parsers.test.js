import { gzipSync } from 'node:zlib'
import compress from '@fastify/compress'
import turbo, { defineForm, field } from 'fastify-turbo'
import t from 'tap'
import { formData, post, titleForm } from '../plugin/forms/support.js'
import { bareApp, listen, turboApp } from '../support/app.js'
import { examples } from '../support/docs.js'
import { logged } from '../support/replies.js'

const crossSite = { 'sec-fetch-site': 'cross-site' }
const catchAlls = {
  bytes: [{ parseAs: 'buffer' }, async (_request, bytes) => bytes],
  text: [{ parseAs: 'string' }, async (_request, text) => text],
  'a stream': [async (_request, payload) => payload],
  nothing: [async () => {}]
}

for (const [gives, parser] of Object.entries(catchAlls)) {
  t.test(`forms work where the app's own parser gives ${gives}`, async (t) => {
    const app = await turboApp(t, { forms: { limits: { fields: 3 } }, fastify: { bodyLimit: 100 } })
    app.addContentTypeParser('*', ...parser)
    app.post('/', async (request) => [(await request.form(titleForm)).data.title, (await request.form(titleForm)).data.title])
    t.strictSame((await post(app, 'task[title]=é')).json(), ['é', 'é'])
    t.has((await post(app, 'task[title]=a', { headers: crossSite })).json(), { code: 'TURBO_CROSS_SITE' })
    t.has((await post(app, 'a=1&b=2&c=3&d=4')).json(), { code: 'TURBO_FORM_TOO_LARGE' })
    t.equal((await post(app, `a=${'x'.repeat(100)}`)).statusCode, 413)
  })
}

for (const [gives, parser] of Object.entries(catchAlls)) {
  t.test(`methodOverride leaves a form its body where the app's own parser gives ${gives}`, async (t) => {
    const app = await turboApp(t, { methodOverride: true })
    app.addContentTypeParser('*', ...parser)
    app.all('/', { bodyLimit: 10000 }, async (request) => `${request.method} ${(await request.form(titleForm)).data.title}`)
    const origin = await listen(app)
    const answer = async (body) => (await fetch(origin, { method: 'POST', body: new URLSearchParams(body) })).text()
    t.equal(await answer('task[title]=a'), 'POST a')
    t.equal(await answer(`_method=PUT&task[title]=b&more=${'x'.repeat(5000)}`), 'PUT b')
  })
}

t.test("a form whose body the app's parser has used up is an error that names the fix", async (t) => {
  for (const methodOverride of [false, true]) {
    const app = await turboApp(t, { methodOverride })
    app.addContentTypeParser('*', { parseAs: 'buffer' }, async () => {})
    app.post('/', async (request) => (await request.form(titleForm)).data)
    t.match((await post(app, 'task[title]=a')).json(), { code: 'TURBO_FORM_BODY_TAKEN', message: '@fastify/formbody' })
  }
})

t.test("a pattern for other types, or a catch-all in another scope, leaves the plugin's parser in place", async (t) => {
  const app = bareApp(t)
  app.addContentTypeParser(/^image\/.*/g, ...catchAlls.bytes)
  await app.register(turbo)
  app.register(async (scope) => scope.addContentTypeParser('*', ...catchAlls.bytes))
  app.post('/', async ({ body }) => body)
  t.strictSame((await post(app, 'a=1&a=2')).json(), { a: ['1', '2'] })
})

t.test('the parser keeps to the limit of its route and to the announced length, compressed or not', async (t) => {
  const app = await turboApp(t)
  await app.register(compress)
  app.post('/', { bodyLimit: 200 }, async ({ body }) => body)
  const zipped = (text) => post(app, '', { payload: gzipSync(text), headers: { 'content-encoding': 'gzip' } })
  t.strictSame((await zipped('a=1')).json(), { a: '1' })
  t.has((await zipped(`a=${'x'.repeat(199)}`)).json(), { code: 'FST_ERR_CTP_BODY_TOO_LARGE' })
  t.equal((await post(app, `a=${'x'.repeat(198)}`)).statusCode, 200)
  t.has(await post(app, `a=${'x'.repeat(199)}`), { statusCode: 413, headers: { connection: 'close' } })
  t.has((await post(app, 'a=1', { headers: { 'content-length': '5' } })).json(), { code: 'FST_ERR_CTP_INVALID_CONTENT_LENGTH' })
})

t.test('existing-apps.md: only marked routes take a urlencoded body', async (t) => {
  const fastify = bareApp(t)
  await examples('docs/existing-apps.md').run('marked', { fastify, noteForm: titleForm, onSuccess: ({ title }) => `/${title}` })
  fastify.post('/', async () => t.fail('an unmarked route ran'))
  t.has(await post(fastify, 'task[title]=a', { url: '/notes' }), { statusCode: 303, headers: { location: '/a' } })
  t.equal((await post(fastify, 'task[title]=a')).statusCode, 415)
  await t.rejects(turboApp(t, { forms: { urlencoded: true } }), /forms.urlencoded is 'all' or 'marked'/)
})

t.test("the advice on a missing @fastify/multipart stays out of an API's answer, and goes to the log once", async (t) => {
  defineForm({ fields: { photo: field.file() } })
  const app = await turboApp(t)
  app.post('/api', async () => '').post('/form', { config: { form: true } }, async () => '')
  const upload = async (url) => (await app.inject({ method: 'POST', url, payload: formData([['a', 'b']]) })).json().message
  t.match(await upload('/form'), 'needs @fastify/multipart')
  t.notMatch([await upload('/api'), await upload('/api')].join(), '@fastify/multipart')
  t.match(logged(app, 'warn').map(({ msg }) => msg).join('|'), /^An upload to \/api was refused[^|]*@fastify\/multipart[^|]*$/)
})

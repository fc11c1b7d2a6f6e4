// Which files of a multipart body are kept, and how much all bodies may hold.
import { PassThrough, Readable } from 'node:stream'
import multipart from '@fastify/multipart'
import { defineForm, field } from 'fastify-turbo'
import t from 'tap'
import { turboApp, until } from '../../support/app.js'
import { formData } from './support.js'

const file = (size) => new File(['x'.repeat(size)], 'a.txt')
const noteForm = defineForm({ name: 'note', fields: { title: field.text() } })
const photoForm = (maxSize, name = 'photo') => defineForm({ name, fields: { image: field.file({ maxSize }) } })
const partHead = (name) => `--b\r\ncontent-disposition: form-data; name="${name}"; filename="a.txt"\r\n\r\n`
const headers = { 'content-type': 'multipart/form-data; boundary=b' }

/** An app that reads each request with these forms in turn, and keeps the last. */
async function readingApp (t, forms, options) {
  const app = await turboApp(t, options)
  await app.register(multipart)
  const read = {}
  app.post('/', async (request) => {
    for (const definition of forms) read.form = await request.form(definition)
    return { valid: read.form.valid }
  })
  return { app, read, send: (entries) => app.inject({ method: 'POST', url: '/', payload: formData(entries) }) }
}

t.test('a file past maxSize is refused by its size, and the fields after it are read', async (t) => {
  const definition = defineForm({ name: '', fields: { image: field.file({ maxSize: '1 kB' }), title: field.text() } })
  const { read, send } = await readingApp(t, [definition])
  await send([['image', file(200000)], ['title', 'After']])
  t.match(read.form.errors, { image: [/1 kB/] })
  t.match(String(read.form.render()), 'value="After"')
  await send([['image', file(1000)], ['title', 'After']])
  t.equal(await read.form.data.image.text(), 'x'.repeat(1000))
})

t.test('files in groups, rows and lists are kept whole', async (t) => {
  const one = () => field.file({ maxSize: 500 })
  const group = field.group({ image: one() })
  const fields = { cover: group, rows: field.collection(group), bare: field.collection(one()), list: field.file({ multiple: true }) }
  const { read, send } = await readingApp(t, [defineForm({ name: 'f', fields })])
  await send([['f[_form]', ''], ['f[cover][image]', file(1)], ['f[rows][0][image]', file(2)], ['f[bare][0]', file(3)], ['f[list][]', file(4)], ['f[list][]', file(5)]])
  const { cover, rows, bare, list } = read.form.data
  t.strictSame(await Promise.all([cover.image, rows[0].image, ...bare, ...list].map(async (each) => (await each.text()).length)), [1, 2, 3, 4, 5])
})

t.test('a form that is read second gets its file', async (t) => {
  const { read, send } = await readingApp(t, [noteForm, photoForm(5000)], { forms: { limits: { fileSize: 1000 } } })
  await send([['photo[_form]', ''], ['photo[image]', file(5000)]])
  t.equal((await read.form.data.image.text()).length, 5000, 'from a page, at any size that it takes')
  await send([['photo[image]', file(500)]])
  t.equal((await read.form.data.image.text()).length, 500, 'from a script, up to limits.fileSize')
})

t.test('a form that gains a file field once its first answers are known gets the file', async (t) => {
  const { read, send } = await readingApp(t, [noteForm, photoForm(5000, 'note')])
  await send([['note[_form]', ''], ['note[title]', 'A'], ['note[image]', file(10)]])
  t.equal(await read.form.data.image.text(), 'x'.repeat(10))
})

t.test("a script's files for a form that is read second are kept, though together they pass limits.fileSize", async (t) => {
  const albumForm = defineForm({ name: 'album', fields: { images: field.file({ multiple: true }) } })
  const { read, send } = await readingApp(t, [noteForm, albumForm], { forms: { limits: { fileSize: 1000 } } })
  await send([['album[images][]', file(900)], ['album[images][]', file(800)]])
  t.strictSame(await Promise.all(read.form.data.images.map(async (each) => (await each.text()).length)), [900, 800])
})

for (const methodOverride of [false, true]) {
  t.test(`a form does not wait for a body that the handler has begun to read, with methodOverride: ${methodOverride}`, async (t) => {
    const app = await turboApp(t, { methodOverride })
    await app.register(multipart)
    app.post('/', async (request) => {
      if (request.query.first) await request.file()
      return (await request.form(noteForm)).submitted
    })
    const payload = () => formData([['other', file(200000)], ['note[title]', 'A']])
    t.equal((await app.inject({ method: 'POST', url: '/', payload: payload() })).body, 'true')
    t.equal((await app.inject({ method: 'POST', url: '/?first=1', payload: payload() })).body, 'false')
    t.equal(app.logs.filter(({ code }) => code === 'TURBO_FORM_BODY_TAKEN').length, 1)
  })
}

const discarded = [
  ['that no field reads', [noteForm, photoForm(5000, 'note')], [['note[image]', file(2000)]]],
  ['past maxSize', [photoForm(10), photoForm(5000)], [['photo[image]', file(11)]]],
  ['for a disabled field', [defineForm({ name: 'photo', fields: { image: field.file({ disabled: true }) } }), photoForm(5000)], [['photo[image]', file(2000)]]],
  ["outside the name of a page's form", [noteForm, photoForm(5000)], [['note[_form]', ''], ['photo[image]', file(2000)]]],
  ["that is large and nobody's", [noteForm, photoForm(5000)], [['photo[image]', file(2000)]]]
]
for (const [kind, forms, entries] of discarded) {
  t.test(`a file ${kind} is discarded, and a later form that would take it gets an error, not an empty file`, async (t) => {
    const { send } = await readingApp(t, forms, { forms: { limits: { fileSize: 1000 } } })
    t.match((await send(entries)).json(), { statusCode: 413, message: /"a\.txt" was discarded.*read the form with that field first/ })
  })
}

t.test('where a body announces more than limits.fileSize, a file that no field reads is not kept at all', async (t) => {
  const { app } = await readingApp(t, [noteForm, photoForm(5000, 'note')], { forms: { limits: { fileSize: 1000 } } })
  const payload = `${partHead('note[image]')}x\r\n${partHead('other')}${'x'.repeat(1000)}\r\n--b--\r\n`
  t.match((await app.inject({ method: 'POST', url: '/', headers, payload })).json(), { statusCode: 413, message: 'was discarded' })
})

t.test('a body in chunks of one byte arrives whole', async (t) => {
  const { app, read } = await readingApp(t, [photoForm(50000)])
  const content = Array.from({ length: 8000 }, (_, index) => index).join(' ')
  const body = Buffer.from(`${partHead('photo[image]')}${content}\r\n--b--\r\n`)
  await app.inject({ method: 'POST', url: '/', headers, payload: Readable.from([...body].map((byte) => Buffer.of(byte))) })
  t.equal(await read.form.data.image.text(), content)
})

t.test('the uploads that are arriving in memory have a total, at which the one that has stalled is refused', async (t) => {
  const { app } = await readingApp(t, [photoForm('50 MB')], { forms: { uploads: { folder: false } } })
  const megabyte = Buffer.alloc(1e6, 'x')
  async function begin (name, megabytes) {
    const payload = new PassThrough()
    const answer = app.inject({ method: 'POST', url: '/', headers, payload }).then((reply) => reply.json())
    payload.write(partHead(name))
    for (let count = 0; count < megabytes; count++) payload.write(megabyte)
    await until(() => payload.writableLength + payload.readableLength === 0, 60000)
    return { answer, end: () => payload.end('\r\n--b--\r\n') }
  }

  const unread = await begin('photo[other]', 45)
  const uploads = []
  for (let count = 0; count < 6; count++) uploads.push(await begin('photo[image]', 45))
  const [stalled, ...others] = uploads
  for (const upload of [unread, ...uploads]) upload.end()
  t.match(await stalled.answer, { statusCode: 503, code: 'TURBO_UPLOADS_BUSY' })
  t.strictSame(await Promise.all(others.map(({ answer }) => answer)), Array(5).fill({ valid: true }))
})

// A file stays in a form that is shown again.
import { defineForm, field, stream } from 'fastify-turbo'
import { broadcastStreams } from 'fastify-turbo/testing'
import { MockHub } from 'fastify-turbo/mercure'
import t from 'tap'
import { z } from 'zod'
import { byId, post } from '../support.js'
import { clock, file, filesBelow, isSame, large, pageOf, secret, uploadApp } from './support.js'

const formWith = (options, more) => defineForm({ name: 'f', fields: { title: field.text(), doc: field.file(options), ...more } })
const mend = { 'f[title]': 'A' }
const again = (name) => [`Choose the file ${name} again; it could not be kept.`]
const refused = (...files) => [['f[_form]', ''], ...files.map((each) => ['f[doc]', each])]

for (const size of [0, 10, large]) {
  for (const parser of [{}, { attachFieldsToBody: true, limits: { fileSize: 5e6 } }]) {
    t.test(`a file of ${size} bytes survives two refusals, with the parser set to ${JSON.stringify(parser)}`, async (t) => {
      const { send, saved, parent } = await uploadApp(t, formWith(), { parser })
      const doc = file('a.txt', size)
      const page = await send((await send(refused(doc))).entries())
      t.strictSame([page.status, page.errors, page.files], [422, ['This field is required.'], ['Uploaded: a.txt']])
      t.notOk('required' in byId(page.body, 'f_doc').attr)
      t.equal((await send(page.entries(mend))).status, 303)
      t.ok(saved[0].doc instanceof File && await isSame(saved[0].doc, doc))
      t.strictSame([saved[0].doc.type, filesBelow(parent).length], ['text/plain', 1])
    })
  }
}

t.test('a submission with no file parts, as a live check is, neither uses up nor copies a kept file', async (t) => {
  const { app, send, saved, parent } = await uploadApp(t, formWith({ multiple: true }))
  const page = await send([['f[_form]', ''], ['f[doc][]', file('a.txt', large)]])
  for (let count = 0; count < 3; count++) t.strictSame(pageOf(await post(app, page.entries())).files, ['Uploaded: a.txt'])
  await send([...page.entries(mend), ...page.entries().filter(([name]) => name === 'f[doc][]')])
  t.strictSame([saved[0].doc.length, filesBelow(parent).length], [1, 1])
})

t.test('a kept file is replaced by a new one, outlasts a refused one, and can be removed', async (t) => {
  const { send, saved } = await uploadApp(t, formWith({ maxSize: 100 }))
  const page = await send(refused(file('a.txt')))
  await send(page.entries(mend, ['f[doc]', file('b.txt')]))
  t.equal(saved[0].doc.name, 'b.txt')
  t.match(await send(page.entries(mend, ['f[doc]', file('c.txt', 101)])), { errors: [/c.txt is too large/], files: ['Uploaded: a.txt'] })
  const removed = await send(page.entries(mend, page.tick('Remove a.txt')))
  t.strictSame([removed.errors, removed.files], [['This field is required.'], []])
})

t.test('a list grows, loses what is ticked, and keeps its good files when one is refused', async (t) => {
  const { send, saved } = await uploadApp(t, formWith({ multiple: true, accept: '.txt' }))
  const docs = (...files) => files.map((each) => ['f[doc][]', each])
  const page = await send([['f[_form]', ''], ['f[title]', 'A'], ...docs(file('a.txt'), file('b.exe'), file('c.txt'), file('d.txt'))])
  t.strictSame([page.errors.length, page.files], [1, ['Uploaded: a.txt', 'Uploaded: c.txt', 'Uploaded: d.txt']])
  await send(page.entries({}, page.tick('Remove c.txt'), ...docs(file('d.txt', 20), file('e.txt'))))
  t.strictSame(saved[0].doc.map(({ name, size }) => [name, size]), [['a.txt', 10], ['d.txt', 20], ['e.txt', 10]])
})

t.test("files stay with their rows through the rows' buttons", async (t) => {
  const fields = { rows: field.collection(field.group({ doc: field.file() })), bare: field.collection(field.file()) }
  const { send, saved } = await uploadApp(t, defineForm({ name: 'f', fields }))
  const sent = [['f[rows][0][doc]', file('a')], ['f[rows][1][doc]', file('b')], ['f[bare][0]', file('c')]]
  const added = await send([['f[_form]', ''], ...sent, ['f[rows][_add]', '']])
  t.strictSame([added.errors, added.files], [[], ['Uploaded: a', 'Uploaded: b', 'Uploaded: c']])
  const removed = await send(added.entries({}, ['f[rows][2][doc]', file('d')], ['f[rows][_remove]', '0']))
  await send(removed.entries())
  t.strictSame([saved[0].rows.map(({ doc }) => doc.name), saved[0].bare[0].name], [['b', 'd'], 'c'])
})

t.test("a file that is refused at a row's button is not dropped in silence", async (t) => {
  const { send } = await uploadApp(t, formWith({ maxSize: 5, required: false }, { tags: field.collection(field.text()) }))
  t.strictSame((await send([...refused(file('a.txt')), ['f[tags][_add]', '']])).errors, again('a.txt'))
})

t.test('a file survives an error that onSuccess adds, and a schema gets it with the type that was accepted', async (t) => {
  const got = []
  const onSuccess = (data, form) => got.push(data.doc) === 1 ? form.addError('Try again.') : '/done'
  const { send } = await uploadApp(t, defineForm({ name: 'f', schema: z.object({ doc: z.file().mime(['text/csv']) }) }), { call: { onSuccess } })
  const doc = file('a.csv', large, 'application/vnd.ms-excel')
  t.equal((await send((await send(refused(doc))).entries())).status, 303)
  t.strictSame([got[1].type, await isSame(got[1], doc)], ['text/csv', true])
})

t.test('a valid form that is shown again keeps its file until it has been applied', async (t) => {
  const onSuccess = (data, form) => (data.title === 'Preview' || form.applyTo({})) && form.render()
  const { send } = await uploadApp(t, formWith(), { call: { onSuccess } })
  const preview = await send([...refused(file('a.txt')), ['f[title]', 'Preview']])
  t.strictSame(preview.files, ['Uploaded: a.txt'])
  t.notMatch((await send(preview.entries(mend))).body, /a\.txt|kept:/)
})

t.test('form.errors asks a script for its file again, and not a page', async (t) => {
  const { send } = await uploadApp(t, formWith(), { call: { view: undefined } })
  t.strictSame(JSON.parse((await send([['f[doc]', file('a.txt')]])).body).errors.doc, again('a.txt'))
  t.strictSame(Object.keys(JSON.parse((await send(refused(file('a.txt')))).body).errors), ['title'])
})

t.test("a file's name stays text", async (t) => {
  const { send, saved } = await uploadApp(t, formWith())
  const name = "<img src=x onerror='1'> {name} $& Zoë.txt"
  const page = await send(refused(file(name)))
  t.strictSame([page.files, page.body.includes('<img')], [[`Uploaded: ${name}`], false])
  await send(page.entries(mend))
  t.equal(saved[0].doc.name, name)
})

t.test('a reference works only for its user, form, key and field, unaltered and in time', async (t) => {
  const time = clock(t)
  const options = { secret, identify: async ({ headers }) => headers.user }
  const fields = { title: field.text(), doc: field.file({ required: false }), other: field.file({ required: false }) }
  const { send, saved, parent, app } = await uploadApp(t, defineForm({ name: 'f', fields }), options)
  const renamed = await uploadApp(t, defineForm({ name: 'g', fields }), { ...options, uploads: { folder: parent } })
  const ann = { headers: { user: 'ann' } }
  const [, reference] = (await send(refused(file('a.txt')), ann)).entries().find(([, value]) => value.startsWith('kept:'))
  const entries = (value = reference, name = 'f[doc]') => [['f[title]', 'A'], [name, value]]
  const [body, signature] = reference.slice(5).split('.')
  const claims = { ...JSON.parse(Buffer.from(body, 'base64url')), expiresAt: 9e15 }

  const attempts = {
    'another user': () => send(entries(), { headers: { user: 'bob' } }),
    'no user': () => send(entries()),
    'another form': () => renamed.send([['g[title]', 'A'], ['g[doc]', reference]], ann),
    'another key': () => send(entries(), { ...ann, url: '/?key=7' }),
    'another field': () => send(entries(reference, 'f[other]'), ann),
    'a longer life': () => send(entries(`kept:${Buffer.from(JSON.stringify(claims)).toString('base64url')}.${signature}`), ann),
    'no signature': () => send(entries(`kept:${body}`), ann)
  }
  for (const [name, attempt] of Object.entries(attempts)) t.strictSame((await attempt()).errors, again('a.txt'), name)
  t.strictSame((await send(entries('kept:nonsense'), ann)).errors, ['This value is not valid.'])
  t.equal(saved.length, 0)

  time.skip(3000)
  t.equal((await send(entries(), ann)).status, 303)
  time.skip(601)
  t.strictSame((await send(entries(), ann)).errors, again('a.txt'), 'using it has not made it last longer')
  t.equal((await send([...entries(), ['f[doc]', file('b.txt')]], ann)).status, 303, 'a new file makes up for it')
  t.notMatch(JSON.stringify(app.logs), signature)
})

t.test('text that looks like a reference stays text', async (t) => {
  const { send, saved } = await uploadApp(t, formWith({ required: false }))
  await send([['f[title]', 'kept:this']])
  t.strictSame(saved, [{ title: 'kept:this', doc: null }])
})

t.test('an identify that fails costs only the keeping', async (t) => {
  const { send } = await uploadApp(t, formWith(), { identify: (request) => request.user.id })
  t.equal((await send([...refused(file('a.txt')), ['f[title]', 'A']])).status, 303)
  t.strictSame((await send(refused(file('a.txt')))).errors.slice(1), again('a.txt'))
})

t.test('a broadcast of a form holds no reference', async (t) => {
  const render = (_data, form) => { app.turbo.broadcast('all', stream.append('forms', form.render())) }
  const { app, send } = await uploadApp(t, formWith(), { secret, mercure: new MockHub(), call: { render, onSuccess: (_data, form) => render(_data, form) ?? '/' } })
  await send([...refused(file('a.txt')), ['f[title]', 'A']])
  const sent = JSON.stringify(await broadcastStreams(app, 'all'))
  t.strictSame([sent.includes('Uploaded: a.txt'), sent.includes('kept:')], [true, false])
})

t.test('one submission gets back no more than uploadSize', async (t) => {
  const { send } = await uploadApp(t, formWith({ multiple: true }), { limits: { uploadSize: 5000 } })
  const first = await send([['f[_form]', ''], ['f[doc][]', file('a', 3000)]])
  const second = await send(first.entries({}, ['f[doc][]', file('b', 3000)]))
  t.strictSame((await send(second.entries(mend))).errors, again('b'))
})

t.test("a file input carries its progress bar's label, unless the app turns that off", async (t) => {
  const label = (options) => byId(formWith(options).create().render(), 'f_doc').attr['data-upload-progress']
  t.strictSame([label(), label({ attr: { 'data-upload-progress': false } })], ['Upload progress', undefined])
})

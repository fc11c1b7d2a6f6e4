// Where uploads wait, for how long, and what happens when there is no room.
import { execFile } from 'node:child_process'
import { existsSync, mkdirSync, readdirSync, rmSync, statSync, utimesSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { PassThrough, Readable } from 'node:stream'
import { promisify } from 'node:util'
import { defineForm, field } from 'fastify-turbo'
import t from 'tap'
import { folder, turboApp, until } from '../../../support/app.js'
import { projectRoot } from '../../../support/docs.js'
import { clock, file, filesBelow, isSame, large, secret, uploadApp } from './support.js'

const definition = defineForm({ name: 'f', fields: { title: field.text(), doc: field.file({ maxSize: '3 MB', accept: 'text/*' }) } })
const refused = (doc) => [['f[_form]', ''], ['f[doc]', doc]]
const valid = (doc) => [['f[title]', 'A'], ...refused(doc)]
const headers = { 'content-type': 'multipart/form-data; boundary=b' }
const part = `--b\r\ncontent-disposition: form-data; name="f[doc]"; filename="a"\r\n\r\n${'x'.repeat(large)}`
const mend = { 'f[title]': 'A' }
const again = (name) => [`Choose the file ${name} again; it could not be kept.`]

t.test('the folder is made for the first file, is private, and goes when the app closes', async (t) => {
  const { app, open, send, saved, parent } = await uploadApp(t, definition)
  await send((await open()).entries({}, ['f[doc]', new File([], '')]))
  t.strictSame(readdirSync(parent), [])
  await send(valid(file('../a.txt', large)))
  await send(valid(file('b.txt')))
  const [path] = filesBelow(parent)
  t.match(path.slice(parent.length), /^.fastify-turbo-uploads-[\da-f]{16}.[\da-f]{32}$/)
  if (process.platform !== 'win32') t.strictSame([dirname(path), path].map((each) => statSync(each).mode & 0o777), [0o700, 0o600])
  await app.close()
  t.strictSame(readdirSync(parent), [])
  await t.rejects(saved[0].doc.text(), { name: 'NotReadableError' })
  t.ok(await isSame(saved[1].doc, file('b.txt')), 'a small file can still be read')
})

t.test('a file is on the disk while it arrives, and a body that breaks off leaves nothing', async (t) => {
  const { app, parent } = await uploadApp(t, definition)
  const payload = new PassThrough()
  const answer = app.inject({ method: 'POST', url: '/', headers, payload })
  payload.write(`${part}\r\n${part}`)
  await until(() => filesBelow(parent).filter((path) => statSync(path).size > 1e6).length === 2)
  payload.end()
  t.equal((await answer).statusCode, 400)
  t.strictSame(filesBelow(parent), [])
})

t.test('a file that vanishes as it arrives is a 503 that names no path', async (t) => {
  const { app, parent } = await uploadApp(t, definition)
  const payload = new PassThrough()
  const answer = app.inject({ method: 'POST', url: '/', headers, payload })
  payload.write(part)
  await until(() => filesBelow(parent).length === 1)
  rmSync(filesBelow(parent)[0])
  payload.end('\r\n--b--\r\n')
  t.match((await answer).json(), { statusCode: 503, code: 'TURBO_UPLOAD_NOT_STORED' })
  t.notMatch((await answer).body, 'fastify-turbo-uploads')
})

t.test('a file that passes its maxSize is taken off the disk', async (t) => {
  const { send, parent } = await uploadApp(t, definition)
  t.match((await send(valid(file('a.txt', 3_000_001)))).errors, [/too large/])
  t.strictSame(filesBelow(parent), [])
})

t.test('a File on the disk is refused by postMessage, and a small one is not', async (t) => {
  const { send, saved } = await uploadApp(t, definition)
  for (const doc of [file('a.txt', large), file('b.csv', large, 'application/octet-stream'), file('c.txt')]) await send(valid(doc))
  for (const { doc } of saved.slice(0, 2)) t.throws(() => structuredClone(doc), /not cloneable/)
  t.equal(structuredClone(saved[2].doc).size, 10)
})

t.test('files are swept once they expire', async (t) => {
  const { send, saved, parent } = await uploadApp(t, definition, { uploads: { maxAge: 1 } })
  const page = await send(refused(file('a.txt', large)))
  await send(valid(file('b.txt', large)))
  t.strictSame([page.files, readdirSync(parent).length], [['Uploaded: a.txt'], 1])
  await until(() => filesBelow(parent).length === 0)
  await t.rejects(saved[0].doc.text(), { name: 'NotReadableError' })
  t.strictSame((await send(page.entries(mend))).errors, again('a.txt'))
})

t.test('a full folder sends new files to memory, and later lets go of those that no valid form had', async (t) => {
  const time = clock(t)
  const { send, saved, parent, logged } = await uploadApp(t, definition, { uploads: { totalSize: 2.9 * large } })
  await send(valid(file('delivered', large)))
  const waiting = await send(refused(file('waiting', large)))

  await send(valid(file('late', large)))
  t.ok(await isSame(saved[1].doc, file('late', large)), 'what had been written is read back')
  t.strictSame((await send(refused(file('late', large)))).errors.slice(1), again('late'))
  t.strictSame([filesBelow(parent).length, logged('TURBO_UPLOAD_NOT_STORED').length], [2, 1])

  time.skip(301)
  t.strictSame((await send(refused(file('new', large)))).files, ['Uploaded: new'])
  await until(() => filesBelow(parent).length === 2)
  t.strictSame((await send(waiting.entries(mend))).errors, again('waiting'))
  t.ok(await isSame(saved[0].doc, file('delivered', large)))
  await send(valid(file('newer', large)))
  await until(() => filesBelow(parent).length === 2)
  await t.rejects(saved[0].doc.text(), { name: 'NotReadableError' })
})

for (const [kind, warnings] of [['cannot be written', 1], ['is false', 0]]) {
  t.test(`where the folder ${kind}, a form gets its file from memory and asks for it again`, async (t) => {
    const uploads = { folder: warnings > 0 && join(folder(t, { 'a-file': '' }), 'a-file', 'uploads') }
    const { app, send, saved, logged } = await uploadApp(t, definition, { uploads })
    await send(valid(file('a.txt', large)))
    t.strictSame((await send(refused(file('b.txt')))).errors.slice(1), again('b.txt'))
    await app.close()
    t.ok(await isSame(saved[0].doc, file('a.txt', large)))
    t.equal(logged('TURBO_UPLOAD_NOT_STORED').length, warnings)
  })
}

t.test('a folder that the system has cleared away is made again', async (t) => {
  const { send, parent } = await uploadApp(t, definition)
  const page = await send(refused(file('a.txt', large)))
  rmSync(parent, { recursive: true })
  t.strictSame((await send(page.entries(mend))).errors, again('a.txt'))
  t.strictSame((await send(refused(file('b.txt', large)))).files, ['Uploaded: b.txt'])
})

t.test('the folder of a killed process is removed, and no other', async (t) => {
  const parent = folder(t)
  const names = [`fastify-turbo-uploads-${'a'.repeat(16)}`, `fastify-turbo-uploads-${'b'.repeat(16)}`, 'fastify-turbo-uploads-mine']
  const [abandoned, running, foreign] = names.map((name) => join(parent, name))
  for (const path of [abandoned, running, foreign]) mkdirSync(path)
  for (const path of [abandoned, foreign]) utimesSync(path, new Date(0), new Date(0))
  await (await uploadApp(t, definition, { uploads: { folder: parent } })).send(valid(file('a.txt')))
  t.strictSame([abandoned, running, foreign].map(existsSync), [false, true, true])
})

t.test("by default the folder is in the system's, and goes with a process that never closes its app", async (t) => {
  const parent = folder(t)
  const program = `
    import { readdirSync } from 'node:fs'
    import { tmpdir } from 'node:os'
    import multipart from '@fastify/multipart'
    import Fastify from 'fastify'
    import turbo, { defineForm, field } from 'fastify-turbo'
    const app = await Fastify().register(multipart).register(turbo)
    app.post('/', async (request) => (await request.form(defineForm({ name: '', fields: { doc: field.file() } }))).valid)
    const payload = new FormData()
    payload.append('doc', new File(['a'], 'a'))
    await app.inject({ method: 'POST', url: '/', payload })
    console.log(readdirSync(tmpdir()).join())`
  const env = { PATH: process.env.PATH, TMPDIR: parent, TEMP: parent }
  const { stdout } = await promisify(execFile)(process.execPath, ['--input-type=module', '-e', program], { cwd: projectRoot, env })
  t.match(stdout, /^fastify-turbo-uploads-\w+\s$/)
  t.strictSame(readdirSync(parent), [])
})

t.test('another process on the machine finds a kept file, under a secret that has been rotated', async (t) => {
  const first = await uploadApp(t, definition, { secret })
  const uploads = { folder: first.parent }
  const second = await uploadApp(t, definition, { secret: [`new ${secret}`, secret], uploads })
  const stranger = await uploadApp(t, definition, { uploads })
  const page = await first.send(refused(file('a.txt', large)))
  t.strictSame((await stranger.send(page.entries(mend))).errors, again('a.txt'))
  await second.send(page.entries(mend))
  await first.app.close()
  t.ok(await isSame(second.saved[0].doc, file('a.txt', large)))
})

function mapStore (give = (bytes) => bytes) {
  const files = new Map()
  const calls = []
  return {
    files,
    calls,
    put: async (id, content) => calls.push('put') && files.set(id, Buffer.from(await content.arrayBuffer())),
    get: async (id) => calls.push('get') && files.has(id) ? give(files.get(id)) : undefined,
    delete: async (id) => files.delete(id)
  }
}

const shapes = { bytes: (bytes) => bytes, 'a Blob': (bytes) => new Blob([bytes]), 'a stream': (bytes) => Readable.from([bytes]) }
for (const [shape, give] of Object.entries(shapes)) {
  t.test(`a store that gives ${shape} carries a file to another machine, past the end of the first`, async (t) => {
    const store = mapStore(give)
    const first = await uploadApp(t, definition, { secret, uploads: { store, folder: false } })
    const second = await uploadApp(t, definition, { secret, uploads: { store } })
    const page = await first.send(refused(file('a.txt', large)))
    await first.app.close()
    await second.send((await second.send(page.entries())).entries(mend))
    t.ok(await isSame(second.saved[0].doc, file('a.txt', large)))
    t.strictSame(store.calls, ['put', 'get'])
  })
}

t.test('a store is given no refused file, has a total, and is swept', async (t) => {
  const store = mapStore()
  const { send } = await uploadApp(t, definition, { uploads: { store, totalSize: 25, folder: false } })
  await send(refused(file('a.exe', 10, 'application/x-msdownload')))
  await send(refused(file('a.txt')), { headers: { 'sec-fetch-site': 'cross-site' } })
  t.strictSame(store.calls, [])
  for (const name of ['a', 'b', 'c']) await send(refused(file(name)))
  t.strictSame([...store.files.values()].map((bytes) => String(bytes)[0]), ['b', 'c'])

  const brief = mapStore()
  await (await uploadApp(t, definition, { uploads: { store: brief, maxAge: 1 } })).send(refused(file('a')))
  await until(() => brief.files.size === 0)
  t.strictSame(brief.calls, ['put'])
})

t.test('a store that fails, or gives other bytes, costs only the keeping', async (t) => {
  const down = async () => { throw new Error('down') }
  const broken = await uploadApp(t, definition, { uploads: { store: { ...mapStore(), put: down } } })
  t.equal((await broken.send(valid(file('a.txt')))).status, 303)
  t.strictSame((await broken.send(refused(file('a.txt')))).errors.slice(1), again('a.txt'))
  t.equal(broken.logged('TURBO_UPLOAD_STORE_FAILED').length, 2)

  for (const give of [down, (bytes) => bytes.subarray(1), (bytes) => Buffer.concat([bytes, bytes]), String]) {
    const { send, logged } = await uploadApp(t, definition, { uploads: { store: mapStore(give), folder: false } })
    t.strictSame((await send((await send(refused(file('a.txt')))).entries(mend))).errors, again('a.txt'))
    t.equal(logged('TURBO_UPLOAD_STORE_FAILED').length, 1)
  }
})

t.test('bad settings fail at the start', async (t) => {
  const cases = [
    [{ directory: 'a' }, /no option "directory"/],
    [{ folder: true }, /uploads.folder is the path/],
    [{ maxAge: '1h' }, /uploads.maxAge is a whole number of seconds/],
    [{ totalSize: 'much' }, /uploads.totalSize is a number of bytes/],
    [{ store: { put () {}, get () {} } }, /no delete\(\) method/]
  ]
  for (const [uploads, message] of cases) await t.rejects(turboApp(t, { forms: { uploads } }), message)
})

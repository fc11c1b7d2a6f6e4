import { randomUUID } from 'node:crypto'
import { defineForm, field } from 'fastify-turbo'
import t from 'tap'
import { z } from 'zod'
import { z as z3 } from 'zod3'

const submitted = (config, initial, values) => defineForm(config).create({ initial }).submit(values)
const account = { fields: { name: field.text(), password: field.password({ required: false }) } }

t.test('an app that takes an empty password out of form.data keeps the hash', async (t) => {
  for (const takeOut of [(data) => delete data.password, (data) => { data.password = undefined }]) {
    const user = { id: 1, name: 'Ann', password: 'hash' }
    const form = await submitted(account, user, { name: 'Bo', password: '' })
    takeOut(form.data)
    t.strictSame(form.applyTo(user), { id: 1, name: 'Bo', password: 'hash' })
  }
})

t.test('a cleared field that the app deletes from form.data is not written', async (t) => {
  const task = { id: 1, note: 'Keep' }
  const form = await submitted({ fields: { note: field.text({ required: false }) } }, task, { note: '' })
  delete form.data.note
  t.equal(form.applyTo(task).note, 'Keep')
})

t.test('the values for an UPDATE hold no null for a stored password that was left empty', async (t) => {
  const form = await submitted(account, { id: 1, name: 'Ann', password: 'hash' }, { name: 'Bo', password: '' })
  t.strictSame(form.applyTo({}), { name: 'Bo' })
})

t.test('a hash that a transform stores under another name survives an empty password', async (t) => {
  const schema = z.object({ name: z.string(), password: z.string().optional() })
    .transform(({ password, ...rest }) => ({ ...rest, hash: password && `#${password}` }))
  const user = { id: 1, name: 'Ann', hash: '#old' }
  t.equal((await submitted({ schema }, user, { name: 'Bo', password: '' })).applyTo(user).hash, '#old')
  t.equal((await submitted({ schema }, user, { name: 'Bo', password: 'new' })).applyTo(user).hash, '#new')
})

t.test('the default of a property that has no field does not replace a stored value', async (t) => {
  const schema = z3.object({ id: z3.string().default(randomUUID), name: z3.string(), role: z3.string().default('user') })
  const user = { id: 'a', name: 'Ann', role: 'admin' }
  const form = await submitted({ schema, fields: { name: field.text() } }, user, { name: 'Bo' })
  t.strictSame(form.applyTo(user), { id: 'a', name: 'Bo', role: 'admin' })
  t.equal(form.applyTo({}).role, 'user', 'a new record gets it')
  form.data.role = 'guest'
  t.equal(form.applyTo(user).role, 'guest', 'and the app can set it')
})

t.test('what the app puts on the record before applyTo is not undone by an untouched field', async (t) => {
  const order = { id: 1, note: 'a', status: 'open' }
  const form = await submitted({ fields: { note: field.text(), status: field.text({ disabled: true }) } }, order, { note: 'b' })
  order.status = 'edited'
  t.strictSame(form.applyTo(order), { id: 1, note: 'b', status: 'edited' })
})

t.test('an old version is not written onto a newer copy of the record', async (t) => {
  const config = { version: 'version', schema: z.object({ note: z.string(), version: z.number() }) }
  const form = await submitted(config, { id: 1, note: 'a', version: 1 }, { note: 'b' })
  t.equal(form.applyTo({ id: 1, note: 'a', version: 2 }).version, 2)
})

t.test('an optional group keeps its stored file, unless a field that it requires is emptied', async (t) => {
  async function withoutCaption (required) {
    const photo = field.group({ caption: field.text({ required }), file: field.file() }, { required: false })
    const post = { id: 1, photo: { caption: 'Sea', file: 'sea.png' } }
    return (await submitted({ fields: { photo } }, post, { photo: { caption: '' } })).applyTo(post).photo
  }
  t.strictSame(await withoutCaption(false), { caption: null, file: 'sea.png' })
  t.equal(await withoutCaption(true), null)
})

t.test('a PATCH that is read without its record leaves alone what it does not mention', async (t) => {
  const schema = z.object({
    title: z.string(),
    note: z.string().optional(),
    done: z.boolean().optional(),
    tags: z.array(z.string()).optional(),
    rank: z.number().default(1)
  })
  const task = { id: 1, title: 'a', note: 'b', done: true, tags: ['c'], rank: 5 }
  const form = await defineForm({ schema }).create().submit({ title: 'z' }, { partial: true })
  t.strictSame(form.applyTo({ ...task }), { ...task, title: 'z' })
})

const hash = (password) => `#${password}`
const emptyOrLong = z.string().min(8).or(z.literal(''))

t.test('an empty password is not hashed onto a record that was loaded without its hash', async (t) => {
  const passwords = [emptyOrLong.transform(hash), z.string().default('').transform(hash), z3.string().or(z3.literal('')).transform(hash)]
  for (const [index, password] of passwords.entries()) {
    const zod = index < 2 ? z : z3
    const definition = defineForm({ schema: zod.object({ name: zod.string(), password }) })
    for (const [values, partial] of [[{ name: 'Bo', password: '' }, false], [{ name: 'Bo' }, true]]) {
      const user = { id: 1, name: 'Ann' }
      const form = await definition.create({ initial: user }).submit(values, { partial })
      t.strictSame([form.applyTo({}), form.applyTo(user)], [{ name: 'Bo' }, { id: 1, name: 'Bo' }])
    }
  }
})

t.test('nor does it empty a hash that is stored under another name, though a cleared field is still cleared', async (t) => {
  for (const key of ['digest', 'encrypted_password']) {
    const schema = z.object({ name: z.string(), bio: z.string().or(z.literal('')), password: emptyOrLong })
      .transform(({ name, bio, password }) => ({ name, about: bio, [key]: password && hash(password) }))
    for (const stored of [{ [key]: '#old' }, {}]) {
      const user = { id: 1, name: 'Ann', about: 'Old', ...stored }
      const form = await submitted({ schema }, user, { name: 'Bo', bio: '', password: '' })
      t.strictSame(form.applyTo(user), { id: 1, name: 'Bo', about: '', ...stored })
    }
  }
})

t.test('a hash that a transform has made up is written, though the password is empty', async (t) => {
  const schema = z.object({ name: z.string(), password: emptyOrLong, reset: z.boolean() })
    .transform(({ name, password, reset }) => ({ name, passwordHash: reset ? hash('random') : password && hash(password) }))
  const user = { id: 1, name: 'Ann', passwordHash: '#old' }
  t.equal((await submitted({ schema }, user, { name: 'Ann', reset: true })).applyTo(user).passwordHash, '#random')
})

t.test('an empty password is held to its schema unless the record is known to have one', async (t) => {
  const schema = z.object({ name: z.string(), password: z.string().min(8) })
  for (const mapped of [true, false]) {
    const fields = { password: field.password({ required: false, mapped }) }
    for (const initial of [undefined, { name: 'Ann' }, { id: 1, name: 'Ann' }]) {
      t.strictSame(Object.keys((await submitted({ schema, fields }, initial, { name: 'Bo', password: '' })).errors), ['password'])
    }
  }
})

t.test('a button that skips the schema does not put a password in place of its hash', async (t) => {
  const plain = z.object({ name: z.string(), password: z.string() })
  const schemas = [plain.extend({ password: z.string().transform(hash) }), plain.transform((user) => ({ ...user, password: hash(user.password) }))]
  for (const schema of schemas) {
    const config = { schema, fields: { save: field.submit(), draft: field.submit({ validate: false }) } }
    const saveBy = async (button) => {
      const user = { id: 1, name: 'Ann', password: '#old' }
      return (await submitted(config, user, { name: 'Bo', password: 'new', [button]: '' })).applyTo(user)
    }
    t.strictSame(await saveBy('draft'), { id: 1, name: 'Bo', password: '#old' })
    t.strictSame(await saveBy('save'), { id: 1, name: 'Bo', password: '#new' })
  }
})

t.test('a PATCH writes no default for a column that was not loaded', async (t) => {
  const schema = z.object({ name: z.string(), role: z.string().default('user'), tags: z.array(z.string()).default([]) })
  const user = { id: 1, name: 'Ann' }
  const form = await defineForm({ schema }).create({ initial: user }).submit({ name: 'Bo' }, { partial: true })
  t.strictSame([form.applyTo({}), form.applyTo(user)], [{ name: 'Bo' }, { id: 1, name: 'Bo' }])
})

t.test('but a branch that it changes to gets its defaults', async (t) => {
  const schema = z.discriminatedUnion('kind', [z.object({ kind: z.literal('a') }), z.object({ kind: z.literal('b'), size: z.number().default(3) })])
  const record = { id: 1, kind: 'a' }
  const form = await defineForm({ schema }).create({ initial: record }).submit({ kind: 'b' }, { partial: true })
  t.strictSame(form.applyTo(record), { id: 1, kind: 'b', size: 3 })
})

t.test('and so does a field that it switches on', async (t) => {
  const fields = { ship: field.checkbox(), speed: field.text({ default: 'normal', when: ({ data }) => data.ship }) }
  const order = { id: 1, ship: false }
  const form = await (await defineForm({ fields }).create({ initial: order })).submit({ ship: true }, { partial: true })
  t.strictSame(form.applyTo(order), { id: 1, ship: true, speed: 'normal' })
})

t.test('and what a transform derives from it, in a list or an inner object too', async (t) => {
  const schema = z.object({ title: z.string(), tags: z.array(z.string()).optional(), seo: z.object({ slug: z.string().optional() }) })
    .transform((post) => ({ ...post, tags: post.title.split(' '), seo: { slug: post.title.toLowerCase() } }))
  const post = { id: 1, title: 'Old' }
  const form = await defineForm({ schema }).create({ initial: post }).submit({ title: 'A B' }, { partial: true })
  t.strictSame(form.applyTo(post), { id: 1, title: 'A B', tags: ['A', 'B'], seo: { slug: 'a b' } })
})

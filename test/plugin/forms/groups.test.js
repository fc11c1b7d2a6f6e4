import { defineForm, field } from 'fastify-turbo'
import t from 'tap'
import { z } from 'zod'
import { byId, formApp, post } from './support.js'

const postForm = defineForm({
  name: 'f',
  fields: {
    title: field.text(),
    body: field.textarea({ minLength: 5, groups: ['publish'] }),
    reviewer: field.text({ groups: ['review'] }),
    draft: field.submit({ groups: [] }),
    publish: field.submit({ groups: ['publish'] }),
    locked: field.submit({ groups: [], disabled: true })
  }
})
const refused = async (values, options, definition = postForm) => Object.keys((await definition.create(options).submit(values)).errors)

t.test('a button chooses the groups whose rules apply, and rules in no group always do', async (t) => {
  t.strictSame(await refused({ draft: '' }), ['title'])
  t.strictSame(await refused({ title: 'a', body: 'abc', draft: '' }), [])
  t.strictSame(await refused({ title: 'a', body: 'abc', publish: '' }), ['body'])
  t.strictSame(await refused({ title: 'a', body: 'abcde', publish: '' }), [])
})

t.test("a call chooses groups in place of the definition's, and no button takes them away", async (t) => {
  t.strictSame(await refused({ title: 'a', draft: '' }, { groups: ['review'] }), ['reviewer'])
  t.strictSame(await refused({ title: 'a', publish: '' }, { groups: ['review'] }), ['body', 'reviewer'])
  const definition = defineForm({ groups: ['a'], fields: { a: field.text({ groups: ['a'] }), b: field.text({ groups: ['b', 'c'] }) } })
  t.strictSame(await refused({}, {}, definition), ['a'])
  t.strictSame(await refused({}, { groups: ['c'] }, definition), ['b'])
  t.strictSame(await refused({}, { groups: ['default'] }, definition), [])
})

t.test('a visitor cannot choose groups that no button offers', async (t) => {
  const attempts = ['', '&f[locked]=', '&f[groups][]=draft&f[_groups]=&groups=', '&f[other]=']
  for (const [call, errors] of [[{}, ['body', 'reviewer']], [{ groups: [] }, ['body']]]) {
    const app = await formApp(t, postForm, { call: { ...call, view: undefined } })
    for (const attempt of attempts) t.strictSame(Object.keys((await post(app, `f[title]=a${attempt}`)).json().errors), errors, attempt)
  }
})

t.test('of two buttons, the one that form.clicked names is the one whose groups applied', async (t) => {
  t.has(await postForm.create().submit({ title: 'a', publish: '', draft: '' }), { valid: true, clicked: 'draft' })
})

t.test('a button with no groups, in a call with none, applies every rule', async (t) => {
  const definition = defineForm({ fields: { a: field.text({ groups: ['a'] }), save: field.submit(), draft: field.submit({ groups: [] }) } })
  t.strictSame(await refused({ save: '' }, {}, definition), ['a'])
  t.strictSame(await refused({ save: '' }, { groups: [] }, definition), [])
})

t.test('validate can hold a function for each group', async (t) => {
  const inner = defineForm({ fields: { a: field.text() }, validate: { inner: () => 'Inner.' } })
  const definition = defineForm({
    fields: {
      code: field.text({ validate: { default: (code) => code === 'x' && 'Never.', signUp: async (code) => code === 'y' && 'Taken.' } }),
      part: field.group(inner, { validate: { outer: () => 'Outer.' } })
    },
    validate: { whole: ({ code }) => `Not ${code}.` }
  })
  const errors = async (code, groups) => (await definition.create({ groups }).submit({ code, part: { a: 'a' } })).errors
  t.strictSame(await errors('x', []), { code: ['Never.'] })
  t.strictSame(await errors('y', []), {})
  t.strictSame(await errors('y', ['signUp', 'outer']), { code: ['Taken.'], part: ['Outer.'] })
  t.strictSame(await errors('z', ['inner', 'outer']), { part: ['Inner.'] })
  t.strictSame(await errors('z', ['whole']), { '': ['Not z.'] })
})

t.test('the groups of a field hold for all that is inside it', async (t) => {
  const address = defineForm({ schema: z.object({ city: z.string().min(3) }) })
  const definition = defineForm({
    fields: {
      address: field.group(address, { groups: ['ship'] }),
      lines: field.collection(field.text(), { min: 2, groups: ['order'] })
    }
  })
  const values = { address: { city: 'a' }, lines: [''] }
  t.strictSame(await refused(values, { groups: [] }, definition), [])
  t.strictSame(await refused(values, { groups: ['ship'] }, definition), ['address.city'])
  t.strictSame(await refused(values, { groups: ['order'] }, definition), ['lines', 'lines.0'])
})

t.test("no group switches off the reading of a value, a repeated input, or the form's schema", async (t) => {
  const groups = ['strict']
  const definition = defineForm({
    groups: [],
    schema: z.object({ name: z.string().max(3).optional() }),
    fields: {
      name: field.guess({ required: true, groups }),
      age: field.integer({ groups }),
      role: field.choice({ choices: ['user'], groups }),
      password: field.repeated(field.password({ groups }))
    }
  })
  t.strictSame(await refused({}, {}, definition), [])
  t.strictSame(await refused({}, { groups }, definition), ['name', 'age', 'role', 'password'])
  const values = { name: 'long', age: 'x', role: 'root', password: { first: 'a', second: 'b' } }
  t.strictSame(await refused(values, {}, definition), ['name', 'age', 'role', 'password.second'])
})

t.test('the browser is told only of the rules that every button applies', async (t) => {
  const rulesOf = (id, options) => Object.keys(byId(postForm.create(options).render(), id).attr).filter((name) => /required|length/.test(name))
  t.strictSame([rulesOf('f_title'), rulesOf('f_body')], [['required'], []])
  t.strictSame(rulesOf('f_body', { groups: ['publish'] }), ['required', 'minlength'])
})

t.test('a mistake with groups is refused, with its fix', async (t) => {
  t.throws(() => postForm.create({ groups: ['pubish'] }), { name: 'TypeError', message: /"pubish"; its groups are default, publish, review/ })
  t.throws(() => defineForm({ fields: { save: field.submit({ groups: ['a'] }) } }), /validation group "a"/)
  t.throws(() => postForm.create({ groups: 'publish' }), /is a list of names/)
  t.throws(() => field.text({ groups: 'publish' }), /is a list of names/)
  t.throws(() => field.text({ groups: [] }), /would never apply/)
  t.throws(() => field.text({ validate: { a: 'x' } }), /must be a function/)
})

t.test("a type of the app's keeps an option of its own that is called groups", async (t) => {
  const code = field.define({ type: 'guess', options: ['groups'], parse: (text, { options }) => text.split('-').slice(0, options.groups) })
  const definition = defineForm({ groups: [], fields: { code: code({ groups: 2 }) } })
  t.strictSame((await definition.create().submit({ code: 'a-b-c' })).data, { code: ['a', 'b'] })
  t.strictSame(await refused({}, {}, definition), ['code'])
})

t.test('an optional object of the schema that one group requires may stay empty in the others', async (t) => {
  const place = z.object({ city: z.string() })
  const forPublishing = field.guess({ required: true, groups: ['publish'] })
  const definition = defineForm({
    schema: z.object({ from: place.optional(), to: place.nullable() }),
    fields: {
      from: forPublishing,
      to: forPublishing,
      draft: field.submit({ groups: [] }),
      publish: field.submit({ groups: ['publish'] })
    }
  })
  const empty = { from: { city: '' }, to: { city: '' } }
  const draft = await definition.create().submit({ ...empty, draft: '' })
  t.strictSame([draft.errors, draft.data], [{}, { to: null }])
  t.strictSame(await refused({ ...empty, publish: '' }, {}, definition), ['from.city', 'to.city'])
})

// An unknown option is an error, so a call that lost one of these would throw.
import { defineForm, field, html, partial, raw, stream } from 'fastify-turbo'
import { MockHub, Update } from 'fastify-turbo/mercure'
import { assertBroadcast, assertNoBroadcast, assertNoStream, assertStream, broadcastStreams, drainBroadcasts } from 'fastify-turbo/testing'
import t from 'tap'
import { turboApp } from '../support/app.js'
import { elements } from '../support/replies.js'

t.test('streams take the options of the release', async (t) => {
  const { turbo } = await (await turboApp(t, { templates: { 'row.eta': '<%= it.text %>' } })).ready()
  const attributes = { id: 'mine' }
  const markup = await turbo.renderStreams([
    stream.append('a', partial('row', { text: 'Row' }), { attributes }),
    stream.prepend({ all: '.a' }, html`<b>${'<'}</b>`, { attributes }),
    stream.before('a', raw('<br>'), { attributes }),
    stream.after('a', 7, { attributes }),
    stream.replace('a', 'Text', { attributes, morph: true }),
    stream.update('a', 'Text', { attributes, morph: true }),
    stream.remove('a', { attributes }),
    stream.refresh({ attributes, method: 'morph', scroll: 'preserve' }),
    stream.action('highlight', { attributes, target: 'a', content: 'Text' })
  ])
  t.has(elements(markup), [
    { id: 'mine', action: 'append', target: 'a', inner: 'Row' },
    { id: 'mine', action: 'prepend', targets: '.a', inner: '<b>&lt;</b>' },
    { id: 'mine', action: 'before', inner: '<br>' },
    { id: 'mine', action: 'after', inner: '7' },
    { id: 'mine', action: 'replace', method: 'morph' },
    { id: 'mine', action: 'update', method: 'morph' },
    { id: 'mine', action: 'remove' },
    { id: 'mine', action: 'refresh', method: 'morph', scroll: 'preserve' },
    { id: 'mine', action: 'highlight', target: 'a', inner: 'Text' }
  ])
})

const common = { required: true, label: 'Label', help: 'Help', attr: { class: 'wide' }, disabled: false, mapped: true, messages: {}, validate () {} }
const text = { ...common, minLength: 1, maxLength: 80, pattern: '.+', trim: true, default: 'a' }
const range = { ...common, min: 0, max: 1000, step: 1 }
const dates = { ...common, min: new Date('2020-01-01'), max: new Date('2030-01-01'), locale: 'en' }
const photo = new File(['png'], 'photo.png', { type: 'image/png' })
const backwards = field.define({
  type: 'backwards',
  options: ['joiner'],
  element: 'textarea',
  parse: (typed, { options }) => [...typed].reverse().join(options.joiner),
  format: String,
  attributes: () => ({})
})

/** Each field with all of its options, what is submitted, and the value if that is not the same. */
const fields = {
  text: [() => field.text(text), ' a ', 'a'],
  textarea: [() => field.textarea(text), 'a'],
  email: [() => field.email(text), 'ann@example.com'],
  url: [() => field.url({ ...text, protocols: ['ftp'] }), 'ftp://example.com/a'],
  tel: [() => field.tel(text), '+1 2'],
  search: [() => field.search(text), 'a'],
  password: [() => field.password(text), 'a'],
  hidden: [() => field.hidden(text), 'a'],
  color: [() => field.color(common), '#0a0b0c'],
  number: [() => field.number({ ...range, locale: 'en' }), '7', 7],
  integer: [() => field.integer({ ...range, locale: 'en' }), '7', 7],
  money: [() => field.money({ ...range, locale: 'en', currency: 'EUR', scale: 2, minorUnits: true }), '7', 700],
  range: [() => field.range(range), '7', 7],
  date: [() => field.date(dates), '2026-01-02'],
  time: [() => field.time({ ...common, min: '09:00', max: '17:00' }), '10:00'],
  datetime: [() => field.datetime({ ...dates, timeZone: 'Asia/Tokyo' }), '2026-01-02T09:00', new Date('2026-01-02T00:00Z')],
  checkbox: [() => field.checkbox(common), 'on', true],
  choice: [() => field.choice({ ...common, choices: [1, 2], multiple: true, expanded: true, placeholder: 'Pick', min: 1, max: 2 }), ['2'], [2]],
  file: [() => field.file({ ...common, maxSize: '1MB', accept: 'image/*', multiple: true }), [photo]],
  repeated: [() => field.repeated(field.text(), { label: 'New', repeatLabel: 'Again', mapped: true, messages: {} }), { first: 'a', second: 'a' }, 'a'],
  group: [() => field.group(defineForm({ size: 1 }, () => ({ fields: { a: field.text() } })), { ...common, options: { size: 2 } }), { a: 'a' }],
  collection: [() => field.collection(field.text(), { ...common, min: 1, max: 2, add: 'Add', remove: 'Remove' }), ['a']],
  define: [() => backwards({ ...common, joiner: '-' }), 'ab', 'b-a']
}

for (const [kind, [make, submitted, value = submitted]] of Object.entries(fields)) {
  t.test(`field.${kind}() takes the options of the release`, async (t) => {
    const form = await defineForm({ fields: { one: make() } }).create().submit({ one: submitted })
    t.same(form.errors, {})
    t.strictSame(form.data.one, value)
  })
}

t.test('a form takes the options of the release in its definition, at a call and as it is drawn', async (t) => {
  const address = { name: 'task', action: '/tasks', method: 'POST', attr: { class: 'card' }, novalidate: true, theme: 'plain' }
  const shared = { ...address, csrf: false, messages: {}, locale: 'en', timeZone: 'UTC' }
  const definition = defineForm({
    ...shared,
    schema: { type: 'object', properties: { title: { type: 'string' } } },
    fields: { save: field.submit({ label: 'Keep', attr: {}, disabled: false, validate: false }) },
    validate () {}
  })
  const form = definition.create({ ...shared, initial: { title: 'Old' }, key: 7, options: {} })
  const row = { label: 'Name', help: 'Short', attr: { size: 5 }, labelAttr: { title: 'label' }, rowAttr: { title: 'row' } }
  const markup = `${form.start(address)}${form.row('title', row)}${form.end({ rest: false })}`
  const expected = ['action="/tasks"', 'class="card"', 'novalidate', 'task_7_title', 'Name', 'Short', 'size="5"', 'title="label"', 'title="row"']
  t.strictSame(expected.filter((part) => !markup.includes(part)), [])
  t.equal((await definition.create({ initial: { title: 'Old' } }).submit({}, { partial: true })).data.title, 'Old')
})

t.test('an update takes the options of the release', async (t) => {
  const options = { private: true, id: 'one', type: 'book', retry: 5 }
  t.has(new Update('news', { a: 1 }, options), { topics: ['news'], data: '{"a":1}', ...options })
  t.equal(new Update('news', 'text', true).private, true)
})

t.test('the test helpers take the expectations of the release', async (t) => {
  const app = await turboApp(t, { mercure: new MockHub() })
  const streams = [stream.update('a', html`<b>Milk</b>`, { morph: true, attributes: { id: 'mine' } }), stream.remove({ all: '.b' })]
  const expected = { action: 'update', target: 'a', method: 'morph', attributes: { id: 'mine' }, html: /<b>/, text: 'Milk', count: 1 }
  const markup = await app.turbo.renderStreams(streams)
  t.has(assertStream(markup, expected), [{ target: 'a' }])
  t.throws(() => assertNoStream(markup, { targets: '.b' }), { name: 'AssertionError' })

  app.turbo.broadcast('news', streams)
  t.has(await assertBroadcast(app, 'news', { ...expected, hub: 'default' }), [{ target: 'a' }])
  await t.rejects(assertNoBroadcast(app, 'news', { hub: 'default', action: 'remove' }), { name: 'AssertionError' })
  t.equal((await broadcastStreams(app, 'news', { hub: 'default' })).length, 2)
  await t.resolves(drainBroadcasts(app))
})

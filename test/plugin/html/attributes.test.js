import { createHelpers, defineForm, domId, field, html, htmlAttributes, raw, stream } from 'fastify-turbo'
import t from 'tap'
import { folder, turboApp } from '../../support/app.js'
import { elements } from '../../support/replies.js'

const read = (attributes) => elements(`<b${htmlAttributes(attributes)}></b>`)[0]
const templates = { 'frame.eta': '<%~ turboFrame(it.id, it.attributes) %>', 'scripts.eta': '<%~ turboScripts({ nonce: {} }) %>' }

t.test('data, aria and class take maps and lists', async (t) => {
  for (const [given, expected] of [
    [{ class: ['a', null, false, 0, ['b', { c: 1, d: false }]] }, { class: 'a b c' }],
    [{ class: new Map([['a', true], ['b', false]]) }, { class: 'a' }],
    [{ class: [], data: {}, aria: [] }, {}],
    [{ data: { turboAction: 'advance', user_id: 0 } }, { 'data-turbo-action': 'advance', 'data-user-id': '0' }],
    [{ data: { 'list-url-value': '"><', turbo: false, gone: null } }, { 'data-list-url-value': '"><', 'data-turbo': 'false' }],
    [{ data: { ids: [1, 2], point: { x: '"' }, at: new Date(0) } }, { 'data-ids': '[1,2]', 'data-point': '{"x":"\\""}', 'data-at': '1970-01-01T00:00:00.000Z' }],
    [{ 'data-a': 1, data: [{ a: 2 }, false, { b: 3 }] }, { 'data-a': '2', 'data-b': '3' }],
    [{ aria: { expanded: false, describedBy: ['a', null, 'b'], label: undefined } }, { 'aria-expanded': 'false', 'aria-describedby': 'a b' }],
    [{ data: '/file.pdf', src: new URL('https://example.com/a'), accept: ['.a', '.b'] }, { data: '/file.pdf', src: 'https://example.com/a', accept: '.a,.b' }]
  ]) t.strictSame(read(given), expected)
  t.throws(() => read({ data: { 'x onload': 1 } }), /not an attribute name/)
  t.throws(() => read({ data: ['a'] }), /data takes a map/)
})

t.test('frames, streams, forms and fields all take them, and forms merge them with their own', async (t) => {
  const app = await turboApp(t, { templates })
  const attributes = { class: ['a', { b: true }], data: { x: 1 }, aria: { busy: true } }
  const printed = { class: 'a b', 'data-x': '1', 'aria-busy': 'true' }
  t.has(elements(await app.turbo.render('frame', { id: 'f', attributes }))[0], printed)
  t.has(elements(String(stream.remove('a', { attributes })))[0], printed)

  const fields = { title: field.text({ help: 'Short', attr: { ...attributes, aria: { describedby: ['more'] } } }) }
  const form = app.createForm(defineForm({ name: 'task', fields, attr: attributes, theme: 'bootstrap5' }), { attr: { data: { y: 2 } } })
  t.has(elements(String(form.start({ attr: { data: { z: 3 } } })))[0], { ...printed, 'data-y': '2', 'data-z': '3' })
  const row = String(form.row('title', { attr: { class: { c: true }, data: { y: 2 } }, labelAttr: attributes, rowAttr: attributes }))
  t.match(elements(row)[0], { ...printed, class: / a b$/ })
  t.match(elements(/<label[^>]*>/.exec(row)[0])[0], { ...printed, class: / a b$/ })
  t.match(elements(/<input[^>]*>/.exec(row)[0])[0], { class: /^form-control a b c$/, 'data-x': '1', 'data-y': '2', 'aria-describedby': /help more$/ })
})

t.test('an object that has no text is an error wherever it would be printed', async (t) => {
  const app = await turboApp(t, { templates })
  class Account { password = 'secret' }
  for (const value of [{ password: 'secret' }, Object.create(null), new Account(), new Set(), [{}], () => {}]) {
    const error = { name: 'TypeError', message: /^(?!.*secret).*(an object|a function)/ }
    t.throws(() => htmlAttributes({ title: value }), error)
    t.throws(() => html`<p>${value}</p>`, error)
    t.throws(() => raw(value), error)
    t.throws(() => domId('task', { id: value }), error)
  }
  for (const attributes of [{ style: {} }, { class: [new Account()] }, { data: { a: new Account() } }, { aria: { label: {} } }]) {
    await t.rejects(app.turbo.render('frame', { id: 'f', attributes }), /cannot hold an object/)
  }
  await t.rejects(app.turbo.render('scripts'), /"nonce" cannot hold an object/)
})

t.test("a record of a class can be a target or a frame's id", async (t) => {
  class BlogPost { constructor (values) { Object.assign(this, values) } }
  const { render } = createHelpers({ views: folder(t, templates) })
  for (const [record, id] of [[new BlogPost({ id: 7 }), 'blog_post_7'], [new BlogPost({ _id: 'a b' }), 'blog_post_a%20b'], [new BlogPost(), 'new_blog_post']]) {
    t.same(elements(String(stream.remove(record, { version: 2 }))), [{ action: 'remove', target: id, 'live-version': '2' }])
    t.same(elements(await render('frame', { id: record })), [{ id }])
  }
  t.throws(() => stream.remove({ id: 7 }), /name it: domId\('task', task\)/)
  await t.rejects(render('frame', { id: { id: 7 } }), /name it: domId\('task', task\)/)
  for (const value of [Promise.resolve(), new Date(), new Map(), ['a'], html`a`, {}, null]) {
    t.throws(() => stream.remove(value), /needs a target/)
    await t.rejects(render('frame', { id: value }), /needs an id/)
  }
})

import { setImmediate as nextTurn } from 'node:timers/promises'
import formbody from '@fastify/formbody'
import multipart from '@fastify/multipart'
import turbo, { defineForm, field, html, partial, stream } from 'fastify-turbo'
import t from 'tap'
import { bareApp, listen, turboApp } from '../../support/app.js'
import { byId, elements, formApp, formData, post, serialize, templates, titleForm } from './support.js'

const turboAccept = { accept: 'text/vnd.turbo-stream.html, text/html' }
const task = (fields, more) => defineForm({ name: 'task', fields, ...more })

t.test('handleForm answers 200, 422 or 303, and only valid data reaches onSuccess', async (t) => {
  const app = await formApp(t, titleForm)
  t.has(await app.inject('/?task[title]=a'), { statusCode: 200, headers: { 'content-type': 'text/html; charset=utf-8' } })
  t.equal((await post(app, 'task[title]=')).statusCode, 422)
  t.has(await post(app, 'task[title]=a'), { statusCode: 303, headers: { location: '/done' } })
  t.same(app.saved, [{ title: 'a' }])
})

t.test('a POST that does not hold the form says so in the log', async (t) => {
  const app = await formApp(t, titleForm)
  t.equal((await post(app, 'other[title]=a')).statusCode, 200)
  t.ok(app.logs.some(({ msg }) => /does not submit the form "task"/.test(msg)))
})

t.test('an error added in onSuccess shows the form again with 422', async (t) => {
  const app = await formApp(t, titleForm, { call: { onSuccess: (_data, form) => form.addError('title', 'Taken.') } })
  t.match(await post(app, 'task[title]=a'), { statusCode: 422, body: /Taken\./ })
})

t.test('onSuccess can give streams, JSON, any URL or the reply, but not nothing', async (t) => {
  const answer = async (onSuccess, headers) => {
    const app = await turboApp(t)
    app.post('/', (_request, reply) => reply.handleForm(titleForm, { onSuccess: () => onSuccess(reply) }))
    return post(app, 'task[title]=a', { headers })
  }
  t.match(await answer(() => stream.remove('a'), turboAccept), { statusCode: 200, body: /^<turbo-stream/ })
  t.has(await answer(() => stream.remove('a'), { accept: 'text/html', referer: 'http://localhost:80/list?a' }), { statusCode: 303 })
  t.has(await answer(() => ({ id: 1 })), { body: '{"id":1}' })
  t.has(await answer(() => '/tasks/Zoë'), { headers: { location: '/tasks/Zo%C3%AB' } })
  t.has(await answer((reply) => reply.code(201).send('made')), { statusCode: 201, body: 'made' })
  t.match(await answer(() => {}), { statusCode: 500, body: /TURBO_FORM_NO_REPLY/ })
})

t.test('a render callback answers 422 too, and a browser with no Turbo gets the view', async (t) => {
  const renders = [
    [(_data, form) => stream.replace(form.id, partial('form', { form })), /^<turbo-stream action="replace" target="task-form">/],
    [(_data, form) => html`<main>${form.render()}</main>`, /^<main>/],
    [(_data, form) => partial('form', { form }), /^<form/]
  ]
  for (const [render, body] of renders) {
    const app = await formApp(t, titleForm, { call: { render } })
    t.match(await post(app, 'task[title]=', { headers: turboAccept }), { statusCode: 422, body })
    t.match(await post(app, 'task[title]=', { headers: { accept: 'text/html' } }), { statusCode: 422, body: /^<form|^<main/ })
  }
})

t.test('a header that was set is not taken for an answer', async (t) => {
  const app = await turboApp(t, { templates })
  const routes = {
    '/typed': (reply) => ({ onSuccess: (_data, form) => reply.type('text/html') && form.addError('Taken.') }),
    '/mailed': (reply) => ({ onSuccess: (_data, form) => reply.viewAsync('form', { form }).then(() => form.addError('Taken.')) }),
    '/rendered': (reply) => ({ onSuccess: (_data, form) => form.addError('Taken.'), render () { reply.type('text/html') } }),
    '/located': (reply) => ({ onSuccess () { reply.header('location', '/done') } })
  }
  for (const [url, call] of Object.entries(routes)) app.post(url, (_request, reply) => reply.handleForm(titleForm, { view: 'form', ...call(reply) }))
  for (const url of ['/typed', '/mailed', '/rendered']) t.match(await post(app, { 'task[title]': 'a' }, { url }), { statusCode: 422, body: /Taken\./ }, url)
  t.equal((await post(app, { 'task[title]': 'a' }, { url: '/located' })).json().code, 'TURBO_FORM_NO_REPLY')
})

t.test('an answer that onSuccess sent without returning it arrives, however slow its way out', async (t) => {
  const app = await turboApp(t, { templates: { 'late.eta': '<%= await "late" %>' } })
  app.addHook('onSend', () => nextTurn())
  const sending = (send) => (_request, reply) => reply.handleForm(titleForm, { onSuccess () { send(reply) } })
  app.post('/empty', sending((reply) => reply.code(204).send()))
  app.post('/streams', sending((reply) => reply.turboStream(stream.update('a', partial('late')))))
  t.equal((await post(app, { 'task[title]': 'a' }, { url: '/empty' })).statusCode, 204)
  t.match(await post(app, { 'task[title]': 'a' }, { url: '/streams' }), { statusCode: 200, body: /<template>late</ })
  t.same(app.logs.filter(({ level }) => level > 30), [])
})

t.test('a template that fails is a 500, not a 422', async (t) => {
  const app = await formApp(t, titleForm, { templates: { 'form.eta': "<%~ it.form.row('nope') %>" } })
  t.match(await post(app, 'task[title]='), { statusCode: 500, body: /no field/ })
})

t.test('the same form twice on a page has unique ids, and only the submitted one shows errors', async (t) => {
  const app = await turboApp(t, { templates: { 'list.eta': '<% for (const { form } of it.rows) { %><%~ form.render() %><% } %>' } })
  app.all('/', async (request, reply) => reply.renderForm('list', {
    rows: [{ form: await request.form(titleForm, { key: 1 }) }, { form: await request.form(titleForm, { key: 2 }) }]
  }))
  const page = await app.inject('/')
  const ids = elements(page.body).map(({ attr }) => attr.id).filter(Boolean)
  t.same([page.statusCode, ids], [200, ['task_1-form', 'task_1_title', 'task_2-form', 'task_2_title']])
  const reply = await post(app, serialize(titleForm.create({ key: 2 }).render()))
  t.equal(reply.statusCode, 422)
  t.same(elements(reply.body).filter(({ attr }) => attr['aria-invalid']).map(({ attr }) => attr.id), ['task_2_title'])
})

t.test('a form whose only checkbox is now unticked is submitted, and gives false', async (t) => {
  for (const [name, method] of [['task', 'POST'], ['task', 'PATCH'], ['', 'POST']]) {
    const definition = task({ done: field.checkbox() }, { name, method })
    const app = await formApp(t, definition, { methodOverride: true, call: { initial: { done: true } } })
    await post(app, serialize((await app.inject('/')).body, { 'task[done]': undefined, done: undefined }))
    t.strictSame(app.saved, [{ done: false }])
  }
})

t.test('a key left out of a JSON PATCH keeps its initial value, and of a PUT does not', async (t) => {
  const optional = field.text({ required: false })
  const initial = { title: 'a', note: 'b', done: true, place: { city: 'c', zip: 'd' } }
  const place = field.group({ city: optional, zip: optional })
  const definition = task({ title: field.text(), note: optional, done: field.checkbox(), place })
  const app = await formApp(t, definition, { call: { initial } })
  await app.inject({ method: 'PATCH', url: '/', payload: { task: { note: null, place: { zip: 'e' } } } })
  await app.inject({ method: 'PUT', url: '/', payload: { task: { title: 'z' } } })
  t.strictSame(app.saved, [
    { title: 'a', note: null, done: true, place: { city: 'c', zip: 'e' } },
    { title: 'z', note: null, done: false, place: { city: null, zip: null } }
  ])
})

t.test('with no view, an invalid form is answered with its errors as JSON', async (t) => {
  const app = await formApp(t, titleForm, { call: { view: undefined } })
  const reply = await app.inject({ method: 'POST', url: '/', payload: { task: {} } })
  t.same([reply.statusCode, reply.json()], [422, { errors: { title: ['This field is required.'] } }])
})

t.test('a GET form is read from the query, even by a link from another site', async (t) => {
  const app = await formApp(t, defineForm({ name: '', method: 'get', fields: { q: field.search({ minLength: 2 }) } }))
  t.equal(String(serialize((await app.inject('/?utm=1')).body)), 'q=')
  t.equal((await app.inject('/?q=a')).statusCode, 422)
  await post(app, 'q=no')
  await app.inject({ url: '/?q=ab', headers: { 'sec-fetch-site': 'cross-site' } })
  t.same(app.saved, [{ q: 'ab' }])
})

t.test('a form in a frame is sent to its own route', async (t) => {
  const app = await formApp(t, titleForm)
  t.equal(byId((await app.inject({ url: '/?a=1', headers: { 'turbo-frame': 'x' } })).body, 'task-form').attr.action, '/?a=1')
})

t.test('a form that Turbo shows again is sent to the route that refused it', async (t) => {
  const actionOf = async (app, headers) => byId((await post(app, { 'task[title]': '' }, { url: '/?a=1', headers })).body, 'task-form').attr.action
  const app = await formApp(t, titleForm)
  t.equal(await actionOf(app, turboAccept), '/?a=1')
  t.equal(await actionOf(app), undefined, 'a plain browser is at that URL already')
  t.equal(await actionOf(await formApp(t, titleForm, { call: { action: '/own' } }), turboAccept), '/own')
})

t.test('rows keep their order and their errors, whatever their keys', async (t) => {
  const app = await formApp(t, task({ tags: field.collection(field.text({ maxLength: 1 })) }), { call: { initial: { tags: ['a'] } } })
  const { body } = await post(app, 'task[tags][0]=a&task[tags][1]=b&task[tags][25]=long')
  t.match(byId(body, 'task_tags_25').attr, { value: 'long', 'aria-describedby': 'task_tags_25-errors' })
  await post(app, 'task[tags][25]=c&task[tags][0]=a&task[tags][1]=b')
  await post(app, 'task[tags][]=a&task[tags][]=b')
  await post(app, serialize(body, { 'task[tags][0]': undefined, 'task[tags][1]': undefined, 'task[tags][25]': undefined }))
  t.same(app.saved, [{ tags: ['c', 'a', 'b'] }, { tags: ['a', 'b'] }, { tags: [] }])
})

t.test('undeclared names never reach data or a prototype, and a wrong shape is a field error', async (t) => {
  const app = await formApp(t, titleForm)
  await post(app, 'task[title]=a&task[admin]=1&task[__proto__][x]=1&__proto__[x]=1&constructor[prototype][x]=1')
  t.strictSame([app.saved, {}.x], [[{ title: 'a' }], undefined])
  for (const body of ['task[title][a]=x', 'task[title]=a&task[title]=b', 'task[title]=a&task[title][b]=c', 'task[title][toString]=x']) {
    t.equal(byId((await post(app, body)).body, 'task_title-errors').text, 'This value is not valid.', body)
  }
})

t.test('forms work beside @fastify/formbody, in either order', async (t) => {
  for (const plugins of [[formbody, turbo], [turbo, formbody], [turbo]]) {
    const app = bareApp(t)
    for (const plugin of plugins) await app.register(plugin)
    app.post('/', async (request) => ({ body: request.body, data: (await request.form(titleForm)).data }))
    t.same((await post(app, 'task[title]=Zo%C3%AB+1')).json(), { body: { 'task[title]': 'Zoë 1' }, data: { title: 'Zoë 1' } })
    t.equal((await post(app, 'task[title]=a', { headers: { 'sec-fetch-site': 'cross-site' } })).statusCode, 403)
  }
})

const withMultipart = (options) => (app) => app.register(multipart, options)
const upload = (app, entries) => app.inject({ method: 'POST', url: '/', payload: formData(entries) })

t.test('the default limits admit 1,000 rows, urlencoded or multipart', async (t) => {
  const row = field.group({ a: field.text(), b: field.integer(), c: field.checkbox() })
  const definition = task({ rows: field.collection(row) })
  const initial = { rows: Array.from({ length: 1000 }, (_, b) => ({ a: 'x', b, c: true })) }
  const app = await formApp(t, definition, { before: withMultipart() })
  const body = serialize(definition.create({ initial }).render())
  await post(app, body)
  await upload(app, body)
  t.equal(JSON.stringify(app.saved), JSON.stringify([initial, initial]))
})

t.test('a submission past a limit is refused with 413 and the name of the limit', async (t) => {
  const limits = { fields: 4, depth: 3, rows: 2, uploadSize: 2000 }
  const definition = task({ x: field.collection(field.collection(field.text())) })
  const app = await formApp(t, definition, { forms: { limits }, before: withMultipart() })
  const replies = [
    ['fields', await post(app, 'a=1&b=1&c=1&d=1&e=1')],
    ['fields', await upload(app, new URLSearchParams('a=1&b=1&c=1&d=1&e=1'))],
    ['depth', await post(app, 'task[a][b][c][d]=1')],
    ['rows', await app.inject({ method: 'POST', url: '/', payload: { task: { x: [['a'], ['b']] } } })],
    ['uploadSize', await upload(app, [['a', new File(['x'.repeat(3000)], 'a')]])]
  ]
  for (const [name, reply] of replies) t.match(reply.json(), { statusCode: 413, code: 'TURBO_FORM_TOO_LARGE', message: `forms.limits.${name}` })
})

const photoForm = task({ title: field.text(), photo: field.file({ required: false, maxSize: '2 MB', accept: 'image/*' }) })
const photo = (size, type = 'image/png') => new File([Buffer.alloc(size, 1)], 'Zoë.png', { type })

for (const options of [{}, { attachFieldsToBody: true, limits: { fileSize: 5e6 } }]) {
  t.test(`files are read and checked, with @fastify/multipart set to ${JSON.stringify(options)}`, async (t) => {
    const app = await formApp(t, photoForm, { before: withMultipart(options) })
    const send = (title, file) => upload(app, [['task[title]', title], ['task[photo]', file]])
    const message = async (...values) => byId((await send(...values)).body, 'task_photo-errors').text
    await send('a', photo(2e6))
    await send('a', new File([], ''))
    t.has(app.saved[0].photo, { name: 'Zoë.png', size: 2e6, type: 'image/png' })
    t.strictSame(app.saved[1], { title: 'a', photo: null })
    t.match(await message('a', photo(2e6 + 1)), 'too large; the limit is 2 MB')
    t.match(await message('a', photo(1, 'text/html')), 'not of an accepted type')
    t.match((await send('', photo(1))).body, 'Uploaded: Zoë.png')
  })
}

t.test('an upload of unknown length is refused once it passes the limit', async (t) => {
  const app = await formApp(t, photoForm, { forms: { limits: { uploadSize: 1000 } }, before: withMultipart() })
  const encoded = new Response(formData([['task[photo]', photo(200_000)]]))
  const reply = await fetch(await listen(app), { method: 'POST', headers: encoded.headers, body: encoded.body, duplex: 'half' })
  t.match([reply.status, await reply.text()], [413, 'uploadSize'])
})

t.test("files are read from a body that @fastify/multipart attached as 'keyValues'", async (t) => {
  const definition = task({ a: field.file({ multiple: true }), b: field.file({ required: false }) })
  const app = await formApp(t, definition, { before: withMultipart({ attachFieldsToBody: 'keyValues' }) })
  await upload(app, [['task[a][]', photo(1)], ['task[a][]', photo(2)], ['task[b]', new File([], '')]])
  t.same([app.saved[0].a.map(({ size }) => size), app.saved[0].b], [[1, 2], null])
})

t.test('a multipart body that is cut short is a 400', async (t) => {
  const app = await formApp(t, photoForm, { before: withMultipart() })
  const payload = '--b\r\nContent-Disposition: form-data; name="task[photo]"; filename="a"\r\n\r\nabc'
  t.equal((await app.inject({ method: 'POST', url: '/', payload, headers: { 'content-type': 'multipart/form-data; boundary=b' } })).statusCode, 400)
})

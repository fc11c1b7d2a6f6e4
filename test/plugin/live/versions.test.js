import { createHelpers, html, stream } from 'fastify-turbo'
import { MockHub } from 'fastify-turbo/mercure'
import t from 'tap'
import { folder, turboApp, until } from '../../support/app.js'
import { embeddedHub, secret, subscribe } from '../../support/hub.js'

const templates = { 'row.eta': "<li <%~ domAttributes('task', it.task) %>></li>", 'bare.eta': '<li id="task_<%= it.task.id %>"></li>' }
const task = { name: 'task', topic: 'board', target: 'tasks', partial: 'row' }
const version = (record) => record.version

t.test('domAttributes() prints the id, and the version and order of the resource of that name', async (t) => {
  for (const [options, record, expected] of [
    [undefined, { id: 7 }, 'id="task_7"'],
    [{ id: ({ slug }) => `t-${slug}` }, { slug: 'a"b' }, 'id="t-a&quot;b"'],
    [{ version }, { id: 7, version: new Date(5) }, 'id="task_7" data-live-version="5"'],
    [{ version }, { id: 7, version: 2n ** 64n }, 'id="task_7" data-live-version="18446744073709551616"'],
    [{ version }, { id: 7, version: ' 12 ' }, 'id="task_7" data-live-version="12"'],
    [{ version }, { id: 7, version: '1970-01-01 01:00:01.0005+01' }, 'id="task_7" data-live-version="1000.5"'],
    [{ version }, { id: 7, version: '1970-01-01 00:00:01' }, 'id="task_7" data-live-version="1000"'],
    [{ version }, {}, 'id="new_task"'],
    [{ order: ({ title }) => title, insert: 'prepend' }, { id: 7, title: '"><b>' }, 'id="task_7" data-live-order="&#39;&quot;&gt;&lt;b&gt;" data-live-reversed'],
    [{ order: ({ place }) => place }, { id: 7, place: null }, 'id="task_7"']
  ]) {
    const { resource, render } = createHelpers({ views: folder(t, templates), hub: new MockHub() })
    if (options) resource({ ...task, ...options })
    t.equal(await render('row', { task: record }), `<li ${expected}></li>`)
  }
})

t.test('a version or an order that cannot be compared is an error that says what to give', async (t) => {
  const { resource, render } = createHelpers({ views: folder(t, templates), hub: new MockHub() })
  resource({ ...task, version, order: ({ place }) => place })
  for (const bad of [undefined, null, NaN, 'soon', new Date(NaN), {}]) {
    await t.rejects(render('row', { task: { id: 1, version: bad } }), /version of this task .* a number, a bigint or a Date/)
    if (bad !== undefined) t.throws(() => stream.remove('a', { version: bad }), /a number, a bigint or a Date/)
  }
  await t.rejects(render('row', { task: { id: 1, version: 1, place: [] } }), /order of this task .* a number, a string or a Date/)
  await t.rejects(render('row', {}), /domAttributes\('task', it.task\)/)
  t.throws(() => resource({ ...task, version: 'updatedAt' }), /function of the record/)
  t.throws(() => resource({ topic: 'board', refresh: true, version }), /needs a name/)
  t.throws(() => stream.update({ all: '.row' }, 'x', { version: 1 }), /one element/)
  t.throws(() => stream.refresh({ version: 1 }), /no option "version"/)
})

t.test('outside production, a versioned resource whose partial lacks domAttributes() is reported once', async (t) => {
  for (const [environment, partial, count] of [['', 'bare', 1], ['', 'row', 0], ['production', 'bare', 0]]) {
    t.intercept(process, 'env', { value: { ...process.env, NODE_ENV: environment } })
    const app = await turboApp(t, { templates, mercure: new MockHub() })
    const tasks = app.turbo.resource({ ...task, partial, version })
    for (const change of [tasks.removed, tasks.created, tasks.updated]) change({ id: 1, version: 1 })
    await app.turbo.flushBroadcasts()
    const warnings = app.logs.filter(({ code }) => code === 'TURBO_NEEDS_DOM_ATTRIBUTES')
    t.equal(warnings.length, count)
    if (count > 0) t.match(warnings[0].msg, /"bare".*domAttributes\('task', it.task\)/)
  }
})

t.test("a creation that reaches the hub after another process's removal is followed by a refresh", async (t) => {
  const { url, hub } = await embeddedHub(t)
  const [slow, quick] = await Promise.all([1, 2].map(() => turboApp(t, { templates, mercure: { url, jwt: { secret } } })))
  await slow.listen({ host: '127.0.0.1', port: 0 })
  await until(() => slow.mercure.cursor)
  const page = await subscribe(t, `${url}?topic=board`, { token: await hub.subscriberToken({ subscribe: 'board' }) })
  const create = (id, version) => slow.turbo.broadcast('board', stream.append('tasks', html`<li id="${id}"></li>`, { version }))
  const remove = (id, version) => quick.turbo.broadcast('board', stream.remove(id, { version }))

  await create('in order', 1)
  for (const id of ['in order', 'restored', 'l&te']) await remove(id, 1)
  await create('restored', 2)
  await create('l&te', 1)
  const refreshes = () => page.events.map(({ data }) => data).filter((data) => data.includes('refresh'))
  await until(() => refreshes().length > 0)
  t.match(refreshes(), { length: 1, 0: 'live-if-present="l&amp;te"' })
})

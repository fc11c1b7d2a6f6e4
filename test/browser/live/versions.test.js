import { html, partial, stream } from 'fastify-turbo'
import { browserTest } from '../../support/browser.js'
import { list, liveSite, shows, texts } from './site.js'

const resource = { version: (task) => task.version, order: (task) => task.position }
const task = (id, version, position = id) => ({ id, version, position, title: `${id} v${version}` })
const rows = (page) => texts(page, '#tasks li')
const framed = { body: '<turbo-frame id="side"><a href="/side">Open</a></turbo-frame>', frames: { side: `<turbo-frame id="side">${list}<a href="/side?again">Again</a></turbo-frame>` } }

/** Notes every text that a row has had, however briefly. */
const watchRows = (page) => page.evaluate(() => {
  window.seen = new Set()
  const note = () => document.querySelectorAll('li').forEach((row) => window.seen.add(row.textContent))
  new MutationObserver(note).observe(document.documentElement, { subtree: true, childList: true, characterData: true })
})
const seenRows = (page) => page.evaluate('[...seen].sort()')

for (const [kind, versionOf] of Object.entries({
  numbers: (count) => count + 7,
  Dates: (count) => new Date(1700000000000 + count),
  'bigints that no number can tell apart': (count) => 2n ** 60n + BigInt(count),
  'timestamps as text, a microsecond apart': (count) => `2026-01-01 10:00:00.00000${count}+01`
})) {
  browserTest(`the newer of two writes wins, whichever is broadcast last: ${kind}`, async (t) => {
    const site = await liveSite(t, { body: list, data: { tasks: [task(1, 2)] }, resource: { version: ({ version }) => versionOf(version) } })
    const page = await site.open()
    site.tasks.updated(task(1, 1))
    await site.delivered(page)
    t.strictSame(await rows(page), ['1 v2'], "the page's own HTML is newer")
    for (const version of [4, 3]) site.tasks.updated(task(1, version))
    await site.delivered(page)
    t.strictSame([await rows(page), site.renders], [['1 v4'], 1])
  })
}

browserTest('a removal is not undone by a late creation, and an update that overtakes its creation is not lost', async (t) => {
  const site = await liveSite(t, { body: list, resource })
  const page = await site.open()
  await watchRows(page)
  site.tasks.removed(task(1, 1))
  site.tasks.removed(task(2, 2))
  for (const version of [3, 2]) site.tasks.updated(task(3, version, 9))
  // With no wait: the page refreshes if a creation comes seconds after its removal, as it could on a busy machine.
  for (const id of [1, 2, 3, 4]) site.tasks.created(task(id, 1))
  await site.delivered(page)
  t.strictSame([await rows(page), await seenRows(page)], [['4 v1', '3 v3'], ['3 v3', '4 v1']])

  site.tasks.created(task(1, 2))
  t.ok(await shows(page, '#tasks li', ['1 v2', '4 v1', '3 v3']), 'a record that is restored comes back')
  t.equal(site.renders, 1)
})

browserTest('a page that was rendered between a removal and its late creation ends up without the record', async (t) => {
  const site = await liveSite(t, { body: list, resource })
  site.tasks.removed(task(1, 1))
  await site.app.turbo.flushBroadcasts()
  const page = await site.open()
  site.data.stamp++
  site.tasks.created(task(1, 1))
  await site.isFresh(page)
  t.strictSame(await rows(page), [])
})

browserTest('a record that was deleted as it had been read before its last change still goes', async (t) => {
  const site = await liveSite(t, { body: list, resource, data: { tasks: [task(1, 4), task(2, 1)] } })
  const page = await site.open()
  site.data.tasks.shift()
  site.tasks.removed(task(1, 3))
  t.ok(await shows(page, '#tasks li', ['2 v1']))
})

browserTest('a record can move to another list in one write', async (t) => {
  const site = await liveSite(t, { body: `${list}<ul id="done"></ul>`, resource, data: { tasks: [task(1, 1)] } })
  const done = site.app.turbo.resource({ name: 'task', topic: 'board', target: 'done', partial: 'row', ...resource })
  const page = await site.open()
  site.tasks.removed(task(1, 2))
  done.created(task(1, 2))
  site.tasks.created(task(1, 1))
  await site.delivered(page)
  t.strictSame([await rows(page), await texts(page, '#done li')], [[], ['1 v2']])
})

for (const [kind, options, keys, expected] of [
  ['numbers, with a tie', {}, [10, 9, -1.5, 9], [3, 2, 4, 1]],
  ['text', {}, ['10', '9', 'a"<', ''], [4, 1, 2, 3]],
  ['Dates, newest first', { insert: 'prepend' }, [2, 3, 1, 3].map((day) => new Date(2026, 0, day)), [4, 2, 1, 3]]
]) {
  browserTest(`rows that are created at once stand in their order: ${kind}`, async (t) => {
    const site = await liveSite(t, { body: list, resource: { order: resource.order, ...options } })
    const page = await site.open()
    for (const id of [4, 1, 3, 2]) site.tasks.created(task(id, 1, keys[id - 1]))
    await site.delivered(page)
    t.strictSame(await rows(page), expected.map((id) => `${id} v1`))
  })
}

browserTest('a row whose order changes moves, with the draft and the caret in it', async (t) => {
  const rowTemplate = "<li <%~ domAttributes('task', it.task) %>><%= it.task.title %><input></li>"
  const site = await liveSite(t, { body: list, rowTemplate, resource, data: { tasks: [task(1, 1), task(2, 1), task(3, 1)] } })
  const page = await site.open()
  await page.fill('#task_1 input', 'dr')
  site.tasks.updated(task(1, 2, 2.5))
  await shows(page, '#tasks li', ['2 v1', '1 v2', '3 v1'])
  await page.keyboard.type('aft')
  t.equal(await page.inputValue('#task_1 input'), 'draft')
})

browserTest('any action on one element takes a version, with no resource', async (t) => {
  const site = await liveSite(t, { body: '<p id="count">0</p><p id="gone">here</p><p id="kept">here</p><ul id="tasks"></ul>' })
  const page = await site.open()
  await site.send([
    ...[5, 4].map((version) => stream.update('count', version, { version })),
    stream.remove('gone', { version: 2 }),
    stream.after('count', html`<p id="gone">back</p>`, { version: 1 }),
    stream.replace('kept', html`<p id="kept">new</p>`, { version: 3 }),
    stream.remove('kept', { version: 2 }),
    stream.update('late', 'second', { version: 2 }),
    stream.append('tasks', html`<li id="late">first</li>`, { version: 1 })
  ])
  await site.delivered(page)
  t.strictSame([await texts(page, '#count, #gone, #kept, #late'), site.renders], [['5', 'new', 'second'], 1])
})

browserTest('a reply that is older than a broadcast does not undo it', async (t) => {
  const routes = (app, site) => app.post('/save', async (request, reply) => {
    await site.pause(request)
    return reply.turboStream([stream.replace('tasks', partial('all', site.data)), stream.update('stamp', 'saved')])
  })
  const data = { tasks: [task(1, 2), task(2, 1)] }
  const site = await liveSite(t, { body: `${list}<form method="post" action="/save"><button>Save</button></form>`, frames: { all: list }, data, resource, routes })
  const page = await site.open()
  const hold = site.hold('/save')
  await page.click('button')
  await hold.reached
  site.tasks.updated(task(1, 3))
  site.tasks.removed(task(2, 1))
  site.tasks.created(task(3, 1))
  await site.delivered(page)
  await watchRows(page)
  hold.release()
  await shows(page, '#stamp', ['saved'])
  t.strictSame([await rows(page), await seenRows(page)], [['1 v3', '3 v1'], ['1 v3', '3 v1']])
})

for (const [kind, options] of [['with versions', resource], ['without versions', {}]]) {
  browserTest(`updates that come while their frame is loading show in it, ${kind}`, async (t) => {
    const site = await liveSite(t, { ...framed, resource: options, data: { tasks: [task(1, 1), task(2, 1)] } })
    const page = await site.open()
    for (const [link, version] of [['Open', 2], ['Again', 3]]) {
      const hold = site.hold('/side')
      await page.getByText(link).click()
      await hold.reached
      site.tasks.updated(task(1, version))
      site.tasks.removed(task(2, 1))
      site.tasks.created(task(3, 1))
      await site.delivered(page)
      const loaded = page.evaluate("new Promise((resolve) => addEventListener('turbo:frame-load', () => resolve()))")
      await page.evaluate('0')
      hold.release()
      await loaded
      t.strictSame(await rows(page), [`1 v${version}`, '3 v1'])
    }
    t.equal(site.renders, 1)
  })
}

browserTest('content with no id that comes while its frame is loading shows once, whether or not the frame has it', async (t) => {
  const side = '<turbo-frame id="side"><ul id="tasks"><% for (const text of it.tasks) { %><li><%= text %></li><% } %></ul><i><%= it.stamp %></i></turbo-frame>'
  const site = await liveSite(t, { body: '<turbo-frame id="side" src="/side"></turbo-frame>', frames: { side } })
  const page = await site.open()
  await shows(page, 'i', ['0'])
  Object.assign(site.data, { tasks: ['read'], stamp: 1 })
  const hold = site.hold('/side')
  await page.evaluate('void side.reload()')
  await hold.reached
  await site.send(['read', 'not read'].map((text) => stream.append('tasks', html`<li>${text}</li>`)))
  await site.delivered(page)
  hold.release()
  await shows(page, 'i', ['1'])
  t.strictSame(await rows(page), ['read', 'not read'])
})

browserTest('a refresh or a visit that was read before an update never shows the older state', async (t) => {
  const site = await liveSite(t, { body: `${list}<a href="/?again">Again</a>`, head: '<%~ turboMeta({ prefetch: false }) %>', resource })
  site.data.tasks = [task(1, 1), task(2, 1)]
  const page = await site.open()
  for (const [version, load] of [[2, () => site.send(stream.refresh())], [3, () => page.click('a')]]) {
    const hold = site.hold('/')
    site.data.stamp++
    await load()
    await hold.reached
    site.tasks.updated(task(1, version))
    site.tasks.removed(task(2, 1))
    await site.delivered(page)
    await watchRows(page)
    hold.release()
    await site.isFresh(page)
    await site.delivered(page)
    t.strictSame(await seenRows(page), [`1 v${version}`])
    site.data.tasks = [task(1, version)]
  }
})

browserTest('what the page remembers is bounded', async (t) => {
  const site = await liveSite(t, { body: list })
  const page = await site.open()
  await site.send(Array.from({ length: 1001 }, (_, id) => stream.update(`early_${id}`, 'updated', { version: 2 })))
  await site.send([0, 1000].map((id) => stream.append('tasks', html`<li id="early_${id}">created</li>`, { version: 1 })))
  await site.delivered(page)
  t.strictSame(await rows(page), ['created', 'updated'])
})

browserTest("a new record that has a deleted one's id shows, whatever its version", async (t) => {
  const site = await liveSite(t, { body: list, resource })
  const page = await site.open()
  for (const [id, removed] of [[1, task(1, 3)], [2, { id: 2 }]]) {
    site.tasks.created(task(id, 3))
    site.tasks.removed(removed)
    site.data.tasks.push(task(id, 1))
    site.tasks.created(task(id, 1))
    t.ok(await shows(page, '#tasks li', site.data.tasks.map(({ title }) => title)))
  }
})

browserTest('a draft outlasts a refresh that is older than its row', async (t) => {
  const rowTemplate = "<li <%~ domAttributes('task', it.task) %>><%= it.task.title %><input></li>"
  const site = await liveSite(t, { body: list, rowTemplate, resource, data: { tasks: [task(1, 1)], stamp: 1 } })
  const page = await site.open()
  await page.fill('input', 'draft')
  const hold = site.hold('/')
  const refreshed = site.refresh(page)
  await hold.reached
  site.tasks.updated(task(1, 2))
  await site.delivered(page)
  hold.release()
  await refreshed
  t.strictSame([await rows(page), await page.inputValue('input')], [['1 v2'], 'draft'])
})

browserTest("an action of the app's own runs once, and stops no other update from reaching a frame that was loading", async (t) => {
  const site = await liveSite(t, { ...framed, data: { tasks: [task(1, 1)] } })
  const page = await site.open()
  await page.evaluate(() => {
    window.runs = 0
    window.Turbo.StreamActions.highlight = () => window.runs++
  })
  const hold = site.hold('/side')
  await page.getByText('Open').click()
  await hold.reached
  await site.send(stream.action('highlight', { target: 'task_1' }))
  site.tasks.updated(task(1, 2))
  await site.delivered(page)
  hold.release()
  t.strictSame([await shows(page, '#tasks li', ['1 v2']), await page.evaluate('runs')], [['1 v2'], 1])
})

browserTest('a draft in a row that was added while a refresh was on its way outlasts that refresh', async (t) => {
  const rowTemplate = "<li <%~ domAttributes('task', it.task) %>><%= it.task.title %><input></li>"
  const site = await liveSite(t, { body: list, rowTemplate, resource, data: { tasks: [task(2, 1)] } })
  const page = await site.open()
  const hold = site.hold('/')
  const refreshed = site.refresh(page)
  await hold.reached
  site.tasks.created(task(1, 1))
  await page.fill('#task_1 input', 'draft')
  hold.release()
  await refreshed
  t.strictSame([await rows(page), await page.inputValue('#task_1 input')], [['1 v1', '2 v1'], 'draft'])
})

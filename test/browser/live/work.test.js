import { html, stream } from 'fastify-turbo'
import { browserTest } from '../../support/browser.js'
import { isConnected } from '../live-app.js'
import { list, liveSite, shows, texts } from './site.js'

const each = (row) => `<% for (const [index, post] of it.posts.entries()) { %>${row}<% } %>`
const drafts = (page) => page.$$eval('[data-post]', (inputs) => inputs.map((input) => `${input.dataset.post}:${input.value ?? input.textContent}`))
const input = '<input name="text" data-post="<%= post %>">'

// In each, nothing but one thing says which record a draft belongs to.
const lists = {
  'its action': `<ul>${each(`<li><form method="post" action="/posts/<%= post %>">${input}</form></li>`)}</ul>`,
  'its action, with no rows round it': each(`<form method="post" action="/posts/<%= post %>">${input}</form>`),
  'its action, under ids that go by position': each(`<div id="row_<%= index %>"><form id="form_<%= index %>" action="/posts/<%= post %>">${input}</form></div>`),
  'a hidden key': each(`<div><form action="/comments"><input type="hidden" name="post_id" value="<%= post %>">${input}</form></div>`),
  'a hidden value of any name': each(`<div><form action="/comments"><input type="hidden" name="about" value="<%= post %>">${input}</form></div>`),
  "its row's id, though its own is in every row": each(`<div id="post_<%= post %>">${input.replace('<input', '<input id="text"')}</div>`),
  'a link in its row': `<table>${each(`<tr><td><a href="/posts/<%= post %>"><%= it.stamp %></a></td><td>${input}</td></tr>`)}</table>`,
  'the text of its row': `<ul>${each('<li>Post <%= post %> <div contenteditable data-post="<%= post %>"></div></li>')}</ul>`
}

for (const [clue, body] of Object.entries(lists)) {
  browserTest(`a draft stays with its own record, known by ${clue}`, async (t) => {
    const site = await liveSite(t, { body, data: { posts: [2] } })
    const page = await site.open()
    await page.click('[data-post="2"]')
    await page.keyboard.type('a')
    for (const [posts, letter] of [[[1, 2], 'b'], [[3, 1, 2, 4], 'c'], [[2, 4, 3], 'd']]) {
      await site.refresh(page, { posts })
      await page.keyboard.type(letter)
      const text = 'abcd'.slice(0, 'abcd'.indexOf(letter) + 1)
      t.strictSame(await drafts(page), posts.map((post) => `${post}:${post === 2 ? text : ''}`))
    }

    await site.refresh(page, { posts: [5, 4] })
    t.strictSame((await drafts(page)).sort(), ['2:abcd', '4:', '5:'], "a deleted record's draft stays, and goes to no other")
    t.equal(await page.locator('[id^=live-]').count(), 0)

    await page.fill('[data-post="2"]', '')
    // An editor that has been emptied cannot be told from one that was not.
    if (clue.includes('text of')) return
    await page.evaluate('document.activeElement.blur()')
    await page.locator('[data-post="2"]').waitFor({ state: 'detached' })
  })
}

browserTest('in one form for many rows, a draft is not sent under the key of another row', async (t) => {
  const row = '<input type="hidden" name="rows[<%= index %>][id]" value="<%= post %>"><input name="rows[<%= index %>][text]" data-post="<%= post %>">'
  const site = await liveSite(t, { body: `<form method="post">${each(row)}</form>`, data: { posts: [2, 3] } })
  const page = await site.open()
  await page.fill('[data-post="2"]', 'draft')
  await site.refresh(page, { posts: [1, 2, 3] })
  t.strictSame(await page.evaluate('[...new FormData(document.forms[0]).values()]'), ['2', 'draft', '3', ''])
})

browserTest('a draft keeps the version that it was begun on, and an untouched form takes the new one', async (t) => {
  const form = (name) => `<form method="post" action="/${name}"><input type="hidden" name="version" value="<%= it.stamp %>"><input id="${name}"></form>`
  const site = await liveSite(t, { body: form('typed') + form('untouched') })
  const page = await site.open()
  await page.fill('#typed', 'draft')
  await site.refresh(page)
  t.strictSame(await page.$$eval('[name=version]', (inputs) => inputs.map(({ value }) => value)), ['0', '1'])
})

for (const way of ['refresh', 'restart']) {
  browserTest(`all that the user has entered, opened and scrolled outlasts a ${way}, on a page that does not morph`, async (t) => {
    const body = `${each('<p>Post <%= post %></p>')}
      <form method="post"><div contenteditable id="editor"></div><input type="hidden" name="rich">
        <select name="pick"><option>x<option>y</select><input type="date" name="day"><input type="file" name="file">
        <input type="radio" name="size" value="s" <%= it.stamp ? '' : 'checked' %>><input type="radio" name="size" value="m">
        <input type="radio" name="size" value="l" <%= it.stamp ? 'checked' : '' %>>
        <input type="range" name="untouched" <%~ it.stamp ? 'value="7"' : '' %>></form>
      <details id="opened"><summary>A</summary><i><%= it.stamp %></i></details><details id="closed" open><summary>B</summary></details>
      <div style="height: 50px; overflow: auto" class="box"><div style="height: 500px"></div></div>
      <turbo-frame id="pager"><a href="/pager?page=2">Page 2</a></turbo-frame><div style="height: 3000px"></div>`
    const pager = '<turbo-frame id="pager"><b>page <%= it.query.page %> at <%= it.stamp %></b><input id="in-frame"></turbo-frame>'
    const site = await liveSite(t, { body, frames: { pager }, data: { posts: [1] } })
    const page = await site.open()
    await page.evaluate('editor.oninput = () => { document.forms[0].rich.value = editor.textContent }')
    await page.fill('#editor', 'rich text')
    await page.selectOption('select', 'y')
    await page.fill('[type=date]', '2026-03-04')
    await page.setInputFiles('[type=file]', { name: 'a.txt', mimeType: 'text/plain', buffer: Buffer.from('a') })
    for (const selector of ['[value=m]', '#opened summary', '#closed summary', 'a']) await page.click(selector)
    await page.fill('#in-frame', 'framed')
    await page.evaluate("document.querySelector('.box').scrollTop = 120; scrollTo(0, 700); new Promise(requestAnimationFrame)")

    for (const stamp of [1, 2]) {
      await site[way](page, { posts: [1] })
      await shows(page, 'b', [`page 2 at ${stamp}`])
      await isConnected(page)
    }
    t.strictSame(await page.evaluate(() => ({
      form: [...new FormData(document.forms[0]).values()].map((value) => value.name ?? value),
      texts: ['#editor', 'i', '#in-frame'].map((selector) => document.querySelector(selector)).map((one) => one.value ?? one.textContent),
      open: [...document.querySelectorAll('details')].map(({ open }) => open),
      scroll: [document.querySelector('.box').scrollTop, scrollY]
    })), { form: ['rich text', 'y', '2026-03-04', 'a.txt', 'm', '7'], texts: ['rich text', '2', 'framed'], open: [true, false], scroll: [120, 700] })
  })
}

for (const [kind, body, fill] of [
  ['that the page holds', '<dialog><p>Hello</p><input></dialog>', () => {}],
  ['that the page holds empty', '<dialog id="modal"></dialog>', (site) => site.send(stream.update('modal', html`<p>Hello</p><input>`))],
  ['that a stream has added', '<main id="main"></main>', (site) => site.send(stream.append('main', html`<dialog><p>Hello</p><input></dialog>`))]
]) {
  browserTest(`a modal dialog ${kind} stays open, and the page works once it is closed`, async (t) => {
    const site = await liveSite(t, { body: `${each('<dialog id="other_<%= post %>"></dialog>')}${body}<button>Behind</button>`, data: { posts: [] } })
    const page = await site.open()
    await fill(site)
    await site.delivered(page)
    await page.evaluate("document.querySelector('dialog').showModal()")
    await site.refresh(page, { posts: [1] })
    t.strictSame(await texts(page, 'dialog:modal p'), ['Hello'])
    await page.keyboard.press('Escape')
    await page.click('button', { timeout: 5000 })
  })
}

browserTest('what scripts have added to the body stays, and what the server no longer renders goes', async (t) => {
  const add = (name) => `document.body.append(Object.assign(document.createElement('div'), { className: 'added', textContent: '${name}' }))`
  const routes = (app) => app.get('/defer.js', (_request, reply) => reply.type('text/javascript').send(add('deferred')))
  const body = `<% if (!it.stamp) { %><div class="notice">Old</div><% } %>
    <script>if (!window.once) ${add('inline')}; window.once = true</script>
    <% if (!it.stamp) { %><div class="notice">Old too</div><% } %>
    <footer></footer>\n`
  const site = await liveSite(t, { body, routes, head: '<script defer src="/defer.js"></script>' })
  const page = await site.open()
  await page.evaluate(add('later'))
  await site.send(stream.after('mark', html`<div class="notice">From a stream</div>`))
  await site.delivered(page)
  await site.restart(page)
  await isConnected(page)
  await site.refresh(page)
  t.strictSame([await texts(page, '.added'), await texts(page, '.notice')], [['inline', 'deferred', 'later'], []])
})

browserTest('an element can opt out', async (t) => {
  const site = await liveSite(t, { body: '<div data-live-keep="false"><input id="out"><details><summary>A</summary></details></div><input id="in">' })
  const page = await site.open()
  await page.click('summary')
  for (const id of ['#out', '#in']) await page.fill(id, 'typed')
  await site.refresh(page)
  t.strictSame([await page.inputValue('#out'), await page.inputValue('#in'), await page.locator('[open]').count()], ['', 'typed', 0])
})

browserTest('a control that has been saved follows the server again, but text that was only previewed stays', async (t) => {
  const routes = (app) => {
    app.post('/toggle', (_request, reply) => reply.code(204).send())
    app.post('/preview', (_request, reply) => reply.turboStream(stream.update('preview', 'Shown')))
  }
  const body = `<form method="post" action="/toggle"><input type="checkbox" name="done" onchange="this.form.requestSubmit()"></form>
    <form method="post" action="/preview"><textarea name="text"></textarea><button>Preview</button></form><p id="preview"></p>`
  const site = await liveSite(t, { body, routes })
  const page = await site.open()
  await Promise.all([page.waitForResponse('**/toggle'), page.check('input')])
  await page.fill('textarea', 'draft')
  await page.click('button')
  await shows(page, '#preview', ['Shown'])
  await site.refresh(page)
  t.strictSame([await page.isChecked('input'), await page.inputValue('textarea')], [false, 'draft'])
})

browserTest("someone else's update to a row keeps the draft, the open details and the edit form in it", async (t) => {
  const rowTemplate = `<li <%~ domAttributes('task', it.task) %>><b><%= it.task.title %></b><details><summary>More</summary></details>
    <input class="note"><turbo-frame id="edit"><a href="/edit">Edit</a></turbo-frame></li>`
  const frames = { edit: '<turbo-frame id="edit"><form method="post"><input name="title" value="<%= it.tasks[0].title %>"></form></turbo-frame>' }
  const site = await liveSite(t, { body: list, rowTemplate, frames, data: { tasks: [{ id: 1, title: 'old' }] } })
  const page = await site.open()
  await page.click('summary')
  await page.fill('.note', 'a note')
  await page.click('a')
  await page.fill('[name=title]', 'my title')
  for (const change of ['updated', 'created']) {
    site.tasks[change]({ id: 1, title: change })
    await shows(page, 'b', [change])
    t.strictSame(await page.evaluate("[...document.querySelectorAll('input, details')].map((one) => one.value ?? one.open)"), [true, 'a note', 'my title'])
  }
  t.equal(site.renders, 1)
})

browserTest('a versioned record that has been deleted goes, with its draft', async (t) => {
  const rowTemplate = "<li <%~ domAttributes('task', it.task) %>><input data-post=\"<%= it.task.id %>\"></li>"
  const site = await liveSite(t, { body: list, rowTemplate, resource: { version: () => 1 }, data: { tasks: [{ id: 1 }] } })
  const page = await site.open()
  await page.fill('input', 'draft')
  await site.refresh(page, { tasks: [{ id: 2 }] })
  t.strictSame(await drafts(page), ['2:'])
})

browserTest('a frame that has no URL to be refreshed from follows the page again, unless it holds a draft', async (t) => {
  const rowTemplate = `<li <%~ domAttributes('task', it.task) %>><turbo-frame id="edit"><b><%= it.task.title %></b>
    <form method="post" action="/step"><button>Next</button></form><a href="/detail">Open</a></turbo-frame></li>`
  const frames = { detail: '<turbo-frame id="edit"><b>detail</b></turbo-frame>' }
  const routes = (app) => app.post('/step', (_request, reply) =>
    reply.type('text/html').send('<turbo-frame id="edit"><b>step 2</b><form><input></form></turbo-frame>'))
  const site = await liveSite(t, { body: list, rowTemplate, frames, routes, data: { tasks: [{ id: 1, title: 'first' }] } })
  const page = await site.open()

  await page.click('button')
  await page.fill('input', 'draft')
  await site.refresh(page)
  t.strictSame([await texts(page, 'b'), await page.inputValue('input')], [['step 2'], 'draft'])
  await page.fill('input', '')
  await page.evaluate('document.activeElement.blur()')
  await shows(page, 'b', ['first'])

  await page.click('button')
  await shows(page, 'b', ['step 2'])
  site.tasks.updated({ id: 1, title: 'second' })
  await shows(page, 'b', ['second'])

  await page.click('a')
  await shows(page, 'b', ['detail'])
  site.answer = ({ url }, reply) => url === '/detail' ? reply.code(404).send() : undefined
  await site.refresh(page)
  t.ok(await shows(page, 'b', ['first']))
})

browserTest("an update that comes just as a frame shows a form's reply does not have the form's URL fetched", async (t) => {
  const rowTemplate = `<li <%~ domAttributes('task', it.task) %>><turbo-frame id="edit"><b><%= it.task.title %></b>
    <form method="post" action="/step"><button>Next</button></form></turbo-frame></li>`
  const methods = []
  const routes = (app) => app.all('/step', ({ method }, reply) => {
    methods.push(method)
    return reply.type('text/html').send('<turbo-frame id="edit"><b>step 2</b></turbo-frame>')
  })
  const site = await liveSite(t, { body: list, rowTemplate, routes, data: { tasks: [{ id: 1, title: 'first' }] } })
  const page = await site.open()
  // This holds open the moment in which the form has gone and Turbo has yet to announce the render.
  await page.evaluate(() => addEventListener('turbo:before-frame-render', (event) => {
    event.target.querySelector('form').remove()
    event.preventDefault()
  }, { once: true }))

  await page.click('button')
  await page.waitForSelector('#edit[src]')
  site.tasks.updated({ id: 1, title: 'second' })
  await shows(page, 'b', ['second'])
  t.strictSame(methods, ['POST'])
})

browserTest('a draft does not pass to the record that takes the place of the only one', async (t) => {
  const body = each(`<div id="post_<%= post %>"><textarea id="text" data-post="<%= post %>"></textarea>
    <form action="/comments"><input type="hidden" name="about" value="<%= post %>">${input}</form></div>`)
  const site = await liveSite(t, { body, data: { posts: [2] } })
  const page = await site.open()
  for (const selector of ['textarea', '[name=text]']) await page.fill(selector, 'draft')
  await site.refresh(page, { posts: [5] })
  const values = (id) => page.$$eval(`#${id} textarea, #${id} input`, (controls) => controls.map(({ value }) => value))
  t.strictSame([await values('post_5'), await values('post_2')], [['', '5', ''], ['draft', '2', 'draft']])
})

browserTest('a box with no id keeps its scroll position while its content changes, among many open rows', async (t) => {
  const body = `<div class="bar"></div><div class="log" style="height: 50px; overflow: auto">
    ${each('<div>Post <%= post %><details><summary>More</summary></details></div>')}</div>`
  const posts = Array.from({ length: 500 }, (_, index) => index + 1)
  const site = await liveSite(t, { body, data: { posts } })
  const page = await site.open()
  await page.evaluate("for (const one of document.querySelectorAll('details')) one.open = true")
  await page.evaluate("document.querySelector('.log').scrollTop = 120; new Promise(requestAnimationFrame)")
  await site.refresh(page, { posts: [...posts, 501] })
  t.strictSame([await page.evaluate("document.querySelector('.log').scrollTop"), await page.locator('[open]').count()], [120, 500])
})

browserTest('text stays after a preview in a frame, and when it is the same as what was sent before', async (t) => {
  const routes = (app) => {
    app.post('/preview', (_request, reply) => reply.type('text/html').send('<turbo-frame id="preview"><i>Shown</i></turbo-frame>'))
    app.post('/say', (_request, reply) => reply.code(204).send())
  }
  const body = `<form method="post" action="/preview" data-turbo-frame="preview"><textarea name="text"></textarea><button>Preview</button></form>
    <turbo-frame id="preview"></turbo-frame><form method="post" action="/say"><input name="text"></form>`
  const site = await liveSite(t, { body, routes })
  const page = await site.open()
  await page.fill('textarea', 'draft')
  await page.click('button')
  await shows(page, 'i', ['Shown'])
  await page.fill('input', 'yes')
  await Promise.all([page.waitForResponse('**/say'), page.keyboard.press('Enter')])
  await site.delivered(page)
  for (const text of ['', 'yes']) await page.fill('input', text)
  await site.refresh(page)
  t.strictSame([await page.inputValue('textarea'), await page.inputValue('input')], ['draft', 'yes'])
})

browserTest('what the user had unfolded stays so after Back and a refresh', async (t) => {
  const site = await liveSite(t, { body: '<details><summary>A</summary></details><a href="/other">Other</a>', frames: { other: '<head><%~ turboScripts() %></head><h1>Other</h1>' } })
  const page = await site.open()
  await page.click('summary')
  await page.click('a')
  await shows(page, 'h1', ['Other'])
  await page.goBack()
  await isConnected(page)
  for (let round = 0; round < 2; round++) await site.refresh(page)
  t.equal(await page.locator('details[open]').count(), 1)
})

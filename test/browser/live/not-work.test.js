// What only looks like the user's work must not keep a page from being right.
import { html, stream } from 'fastify-turbo'
import { browserTest } from '../../support/browser.js'
import { list, liveSite, shows, texts } from './site.js'

const morphs = "<%~ turboMeta({ refreshMethod: 'morph', prefetch: false }) %>"

for (const [kind, closing] of [['emptied', stream.update('modal', '')], ['rid of its form', stream.remove('editor')]]) {
  browserTest(`a frame that its form's reply has ${kind} is not opened again`, async (t) => {
    const frames = { new: '<turbo-frame id="modal"><form id="editor" method="post" action="/save"><input></form></turbo-frame>' }
    const routes = (app) => app.post('/save', (_request, reply) => reply.turboStream(closing))
    const site = await liveSite(t, { head: morphs, body: '<a href="/new" data-turbo-frame="modal">New</a><turbo-frame id="modal"></turbo-frame>', frames, routes })
    const page = await site.open()
    await page.click('a')
    await page.fill('input', 'typed')
    await page.keyboard.press('Enter')
    await page.locator('form').waitFor({ state: 'detached' })
    await site.refresh(page)
    await site.refresh(page)
    t.strictSame([await page.locator('form').count(), await page.getAttribute('#modal', 'src')], [0, null])
  })
}

for (const [method, head] of [['morphs', morphs], ['replaces', '']]) {
  async function sendFromFrame (t, answer) {
    const frames = { next: '<turbo-frame id="box"><h2>Next <%= it.stamp %></h2><form id="sent" method="post" action="/save"><button>Save</button></form></turbo-frame>' }
    const routes = (app) => app
      .post('/save', (_request, reply) => reply.turboStream(answer))
      .post('/other', (_request, reply) => reply.turboStream(stream.refresh()))
    const body = '<turbo-frame id="box"><h2>First</h2><a href="/next">Next</a></turbo-frame><form id="other" method="post" action="/other"></form>'
    const site = await liveSite(t, { head, body, frames, routes })
    const page = await site.open()
    await page.click('a')
    // A script's click leaves no focus, which alone would have the page morphed.
    await page.locator('button').dispatchEvent('click')
    return { site, page }
  }

  browserTest(`a frame whose form is answered with a refresh goes back to what the page has, where Turbo ${method}`, async (t) => {
    for (const answer of [stream.refresh(), [stream.remove('sent'), stream.refresh()]]) {
      const { page } = await sendFromFrame(t, answer)
      t.ok(await shows(page, 'h2', ['First']))
    }
  })

  browserTest(`a frame whose form got streams goes back once its URL has gone, where Turbo ${method}`, async (t) => {
    const { site, page } = await sendFromFrame(t, stream.update('mark', 'saved'))
    await shows(page, '#mark', ['saved'])
    site.answer = ({ url }, reply) => url === '/next' ? reply.code(404).send() : undefined
    await site.refresh(page)
    t.ok(await shows(page, 'h2', ['First']))
  })

  browserTest(`another form's refresh leaves a frame where it is after its form got streams, where Turbo ${method}`, async (t) => {
    const { site, page } = await sendFromFrame(t, stream.update('mark', 'saved'))
    await shows(page, '#mark', ['saved'])
    site.data.stamp++
    await page.evaluate('other.requestSubmit()')
    t.ok(await shows(page, 'h2', ['Next 1']))
  })

  browserTest(`someone else's refresh leaves a frame where it is after its form got streams, where Turbo ${method}`, async (t) => {
    const { site, page } = await sendFromFrame(t, stream.update('mark', 'saved'))
    await shows(page, '#mark', ['saved'])
    for (const stamp of [1, 2]) {
      await site.refresh(page)
      t.ok(await shows(page, 'h2', [`Next ${stamp}`]))
    }
  })
}

browserTest('the server can close what it had opened itself', async (t) => {
  const body = "<details <%= it.stamp ? '' : 'open' %>><summary>A</summary></details><% if (!it.stamp) { %><dialog open>Wait</dialog><% } %>"
  const site = await liveSite(t, { head: morphs, body })
  const page = await site.open()
  await site.refresh(page)
  t.equal(await page.locator('[open]').count(), 0)
})

browserTest('text that the server has saved follows the server again', async (t) => {
  const site = await liveSite(t, { head: morphs, body: '<div contenteditable><%= it.text %></div><input value="<%= it.text %>">', data: { text: '' } })
  const page = await site.open()
  for (const selector of ['[contenteditable]', 'input']) await page.fill(selector, 'mine')
  await site.refresh(page, { text: 'mine' })
  await site.refresh(page, { text: 'theirs' })
  t.strictSame([await page.textContent('[contenteditable]'), await page.inputValue('input')], ['theirs', 'theirs'])
})

browserTest('a hidden input that a script filled in at load keeps its value, and holds up nothing else', async (t) => {
  const body = '<form><input type="hidden" name="zone"><input type="hidden" name="price" value="<%= it.stamp %>"></form><h1>Shop</h1>'
  const site = await liveSite(t, { head: morphs, body })
  const page = await site.open()
  await page.evaluate("document.forms[0].zone.value = 'Europe/Paris'")
  await page.click('h1')
  await site.refresh(page)
  t.strictSame(await page.evaluate('[...new FormData(document.forms[0]).values()]'), ['Europe/Paris', '1'])
})

browserTest('a form round a list shows its changes, though a ticked row has been deleted', async (t) => {
  const rowTemplate = '<li <%~ domAttributes("task", it.task) %>><input type="checkbox" name="ids" value="<%= it.task.id %>"><%= it.task.id %></li>'
  const data = { tasks: [{ id: 1 }, { id: 2 }] }
  const site = await liveSite(t, { body: `<form method="post">${list}</form>`, rowTemplate, data, resource: { version: () => 1 } })
  const page = await site.open()
  for (const id of [1, 2]) await page.check(`[value="${id}"]`)
  await site.refresh(page, { tasks: [{ id: 3 }, { id: 2 }] })
  t.strictSame([await texts(page, 'li'), await page.evaluate('[...new FormData(document.forms[0]).values()]')], [['3', '2'], ['2']])
})

browserTest('an update that lacks the form with a draft shows beside it, and later ones still find their target', async (t) => {
  const site = await liveSite(t, { body: '<div id="box"><form action="/bids"><input></form></div>' })
  const page = await site.open()
  await page.fill('input', 'draft')
  for (const text of ['Closing', 'Closed']) {
    await site.send(stream.update('box', html`<b>${text}</b>`))
    await shows(page, '#box b', [text])
  }
  t.equal(await page.inputValue('#box input'), 'draft')
})

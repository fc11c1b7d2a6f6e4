import multipart from '@fastify/multipart'
import { defineForm, field, html, raw, stream } from 'fastify-turbo'
import { folder, listen, turboApp, until } from '../../support/app.js'
import { browserTest, newPage } from '../../support/browser.js'
import { inEveryBrowser } from '../../support/browsers/every-browser.js'
import { gate } from '../../support/gate.js'

const token = (content) => stream.append('answer', content)
const head = '<!doctype html><html lang="en"><head><meta charset="utf-8"><title>Ask</title><%~ turboScripts() %></head>'
const templates = {
  'ask.eta': `${head}<body>
    <form method="post" action="/ask"><button>Ask</button></form>
    <turbo-frame id="box"><form method="post" action="/ask"><button>Ask in a frame</button></form></turbo-frame>
    <a href="/away">Away</a><div id="answer"></div></body></html>`,
  'away.eta': `${head}<body><h1>Elsewhere</h1><div id="answer"></div></body></html>`,
  'upload.eta': `${head}<body><%~ it.form.render() %><div id="answer"></div></body></html>`
}

async function site (t, generate, more) {
  const app = await turboApp(t, { templates })
  await more?.(app)
  app.get('/', (_request, reply) => reply.view('ask'))
  app.get('/away', (_request, reply) => reply.view('away'))
  app.post('/ask', (_request, reply) => reply.turboStream(generate(reply)))
  return listen(app)
}

const noteErrors = () => document.addEventListener('turbo:stream-error', ({ detail }) => { window.failure = detail.reason })

for (const button of ['Ask', 'Ask in a frame']) {
  inEveryBrowser(`"${button}" shows each stream as it is yielded, and once`, async (t, open) => {
    const next = gate()
    const tab = await open(await site(t, async function* () {
      yield token('Grüße ')
      await next
      yield token('<b>👩‍💻')
      yield token(html`<i>end</i>`)
    }))
    await tab.click({ button })
    await tab.waitForText('Grüße')
    next.open()
    await tab.waitForText('end')
    t.strictSame(await tab.texts('#answer'), ['Grüße <b>👩‍💻end'])
  })
}

inEveryBrowser('a visit to another page ends the iterator', async (t, open) => {
  const next = gate()
  let hasEnded = false
  const tab = await open(await site(t, async function* (reply) {
    reply.raw.once('close', next.open)
    try {
      yield token('one')
      await next
      yield token('two')
      t.fail('the iterator went on')
    } finally {
      hasEnded = true
    }
  }))
  await tab.click({ button: 'Ask' })
  await tab.waitForText('one')
  await tab.click({ link: 'Away' })
  await until(() => hasEnded, 45000)
  t.strictSame(await tab.texts('h1, #answer'), ['Elsewhere', ''])
})

for (const reason of ['server', 'network']) {
  inEveryBrowser(`the page hears of a failure of the ${reason}, and keeps what it has`, async (t, open) => {
    const next = gate()
    const tab = await open(await site(t, async function* (reply) {
      yield token('one')
      await next
      if (reason === 'server') throw new Error('The model is down')
      reply.raw.socket.resetAndDestroy()
    }))
    await tab.evaluate(noteErrors)
    await tab.click({ button: 'Ask' })
    await tab.waitForText('one')
    next.open()
    t.equal(await tab.waitFor(() => window.failure), reason)
    t.strictSame(await tab.texts('#answer'), ['one'])
  })
}

browserTest('a stream is applied whole, wherever the network cuts it and whatever it holds', async (t) => {
  const tricky = '<!-- </turbo-stream> --><textarea></turbo-stream></textarea><b title="</turbo-stream>">é</b>'
  const bytes = Buffer.from(String(token(raw(tricky))) + token(stream.append('answer', '👩')))
  let sent = 0
  const origin = await site(t, () => {}, (app) => {
    app.post('/slowly', async (_request, reply) => {
      reply.hijack().raw.writeHead(200, { 'content-type': 'text/vnd.turbo-stream.html', 'turbo-streamed': 'true' })
      for (; sent < bytes.length; sent += 3) {
        reply.raw.write(bytes.subarray(sent, sent + 3))
        await page.evaluate(() => new Promise(requestAnimationFrame))
      }
      reply.raw.end()
    })
  })
  const page = await newPage(t, origin)
  await page.evaluate(() => { document.forms[0].action = '/slowly' })
  await page.getByRole('button', { name: 'Ask', exact: true }).click()
  await page.getByText('👩').waitFor()
  const shown = await page.locator('#answer').evaluate(({ childNodes }) =>
    [...childNodes].map(({ nodeName, textContent, title = '' }) => [nodeName, textContent + title]))
  t.strictSame(shown, [['#comment', ' </turbo-stream> '], ['TEXTAREA', '</turbo-stream>'], ['B', 'é</turbo-stream>'], ['#text', '👩']])
})

browserTest('ten thousand tokens are appended without the answer being read through for each', async (t) => {
  const page = await newPage(t, await site(t, async function* () {
    for (let index = 0; index < 10000; index++) yield token(index % 2 ? `${index} ` : html`<span id="t${index}">${index} </span>`)
  }))
  await page.evaluate(() => {
    window.readings = 0
    const answer = document.getElementById('answer')
    for (const name of ['children', 'innerHTML']) {
      const { get } = Object.getOwnPropertyDescriptor(Element.prototype, name)
      Object.defineProperty(answer, name, { get () { return ++window.readings && get.call(this) } })
    }
  })
  await page.getByRole('button', { name: 'Ask', exact: true }).click()
  await page.waitForFunction(() => document.getElementById('answer').lastChild?.data === '9999 ', null, { timeout: 90000 })
  t.equal(await page.locator('#answer').textContent(), Array.from({ length: 10000 }, (_, index) => `${index} `).join(''))
  t.equal(await page.evaluate('readings'), 0)
})

browserTest('a page with Turbo alone gets it all at the end', async (t) => {
  const next = gate()
  let hasBegun = false
  const origin = await site(t, async function* () {
    yield token('one ')
    hasBegun = true
    await next
    yield token('two')
  })
  const page = await newPage(t)
  await page.route('**/page.js', (route) => route.fulfill({ contentType: 'text/javascript', body: '' }))
  await page.goto(origin)
  await page.getByRole('button', { name: 'Ask', exact: true }).click()
  await until(() => hasBegun)
  next.open()
  await page.getByText('two').waitFor()
  t.equal(await page.locator('#answer').textContent(), 'one two')
})

browserTest('the progress of an import follows its upload', async (t) => {
  const next = gate()
  const importForm = defineForm({ fields: { table: field.file(), start: field.submit() } })
  const origin = await site(t, () => {}, async (app) => {
    await app.register(multipart)
    app.all('/import', (_request, reply) => reply.handleForm(importForm, {
      view: 'upload',
      async* onSuccess ({ table }) {
        yield token('begun ')
        await next
        yield token(await table.text())
      }
    }))
  })
  const page = await newPage(t, `${origin}/import`)
  const loaded = page.waitForResponse('**/uploads.js')
  await page.getByLabel('Table').setInputFiles(`${folder(t, { 'a.csv': 'é,b' })}/a.csv`)
  await page.evaluate((url) => import(url), (await loaded).url())
  const sent = page.waitForRequest('**/import')
  await page.getByRole('button', { name: 'Start' }).click()
  t.equal((await sent).resourceType(), 'xhr')
  await page.getByText('begun').waitFor()
  next.open()
  await page.getByText('é,b').waitFor()
  t.equal(await page.locator('#answer').textContent(), 'begun é,b')
})

inEveryBrowser('a reply that begins after its page has been left is not shown on the next', async (t, open) => {
  const [asked, begin, next] = [gate(), gate(), gate()]
  let hasEnded = false
  const tab = await open(await site(t, async function* (reply) {
    reply.raw.once('close', next.open)
    asked.open()
    try {
      await begin
      yield token('for the first page')
      await next
    } finally {
      hasEnded = true
    }
  }))
  await tab.click({ button: 'Ask in a frame' })
  await asked
  await tab.click({ link: 'Away' })
  await tab.waitForText('Elsewhere')
  begin.open()
  await until(async () => hasEnded || (await tab.texts('#answer'))[0], 45000)
  t.strictSame(await tab.texts('#answer'), [''])
})

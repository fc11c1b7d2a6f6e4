import { readFile } from 'node:fs/promises'
import { listen, turboApp, until } from '../support/app.js'
import { browserTest, newPage } from '../support/browser.js'

const templates = {
  'page.eta': `<!doctype html><html lang="en"><head><title>Export</title><%~ turboScripts() %></head><body>
    <form id="post" method="post" action="/export"><input name="q"><button>Export</button></form>
    <form id="get" action="/export"><button>Export</button></form>
    <form id="redirected" method="post" action="/prepare"><button>Export</button></form>
    <turbo-frame id="frame"><form id="framed" method="post" action="/export"><button>Export</button></form></turbo-frame>
    <div id="method"><a href="/export" data-turbo-method="post">Export</a></div>`
}
const bytes = Buffer.from([0, 255, 128, 10, 13, 200])

async function exporter (t) {
  const app = await turboApp(t, { templates })
  const site = { requests: 0, status: 200, headers: { 'content-type': 'text/csv', 'content-disposition': 'attachment; filename=report.csv' } }
  app.get('/', (_request, reply) => reply.view('page'))
  app.post('/prepare', (_request, reply) => reply.redirect('/export'))
  app.all('/export', async (_request, reply) => {
    site.requests++
    await site.delay
    return reply.code(site.status).headers(site.headers).send(bytes)
  })
  const origin = await listen(app)
  const page = await newPage(t, origin)
  const downloads = []
  page.on('download', (download) => downloads.push(download))

  const send = (id) => page.locator(`#${id} :is(button, a)`).press('Enter')
  async function nextFile () {
    await until(() => downloads.length > 0)
    const download = downloads.shift()
    return { name: download.suggestedFilename(), content: await readFile(await download.path()) }
  }
  return { site, page, origin, send, nextFile }
}

browserTest('a file that answers a form is downloaded with one request, and the page stays as it is', async (t) => {
  const { site, page, origin, send, nextFile } = await exporter(t)
  await page.fill('input', 'typed')
  for (const [index, id] of ['post', 'get', 'redirected', 'framed', 'method'].entries()) {
    await send(id)
    t.strictSame(await nextFile(), { name: 'report.csv', content: bytes }, id)
    t.equal(site.requests, index + 1)
  }
  t.equal(page.url(), `${origin}/`)
  t.equal(await page.inputValue('input'), 'typed')
  t.equal(await page.locator('[aria-busy], button:disabled, turbo-frame[src]').count(), 0)
})

browserTest('a file has the name that the server gave it', async (t) => {
  const { site, send, nextFile } = await exporter(t)
  const names = [
    ['attachment; filename="a; b.csv"', 'text/csv', 'a; b.csv'],
    ['attachment; filename="rates.csv"; filename*=UTF-8\'\'%E2%82%AC%20rates.csv', 'text/csv', '€ rates.csv'],
    ["Attachment;FILENAME*=ISO-8859-1'en'caf%E9.csv", 'text/csv', 'café.csv'],
    ['attachment; filename="100%.csv"', 'text/csv', '100%.csv'],
    ['attachment; filename="page.html"', 'text/html', 'page.html'],
    ['attachment; filename="data.json"', 'application/json', 'data.json'],
    ['inline; filename="invoice.pdf"', 'application/pdf', 'invoice.pdf'],
    [undefined, 'application/pdf', 'export.pdf']
  ]
  for (const [disposition, type, name] of names) {
    site.headers = { 'content-type': type, ...disposition && { 'content-disposition': disposition } }
    await send('post')
    t.equal((await nextFile()).name, name)
  }
})

browserTest('JSON, plain text, a failure and a reply that the app takes are not downloaded', async (t) => {
  const { site, page, send, nextFile } = await exporter(t)
  const file = site.headers
  await page.evaluate(() => {
    window.ended = 0
    addEventListener('turbo:submit-end', () => window.ended++)
    document.addEventListener('turbo:before-fetch-response', (event) => event.detail.fetchResponse.statusCode === 202 && event.preventDefault())
  })
  const answers = [[200, { 'content-type': 'application/json' }], [200, { 'content-type': 'text/plain' }], [404, file], [202, file]]
  for (const [index, [status, headers]] of answers.entries()) {
    Object.assign(site, { status, headers })
    await send('post')
    await page.waitForFunction((count) => window.ended === count, index + 1)
  }
  Object.assign(site, { status: 200, headers: { ...file, 'content-disposition': 'attachment; filename=last.csv' } })
  await send('post')
  t.equal((await nextFile()).name, 'last.csv')
})

browserTest('a file is downloaded though its form has left the page meanwhile', async (t) => {
  const { site, page, send, nextFile } = await exporter(t)
  let answer
  site.delay = new Promise((resolve) => { answer = resolve })
  await send('post')
  await until(() => site.requests === 1)
  await page.evaluate(() => document.getElementById('post').remove())
  answer()
  t.equal((await nextFile()).name, 'report.csv')
})

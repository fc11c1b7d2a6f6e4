// Uploads in a browser. SCREENSHOTS names a folder to keep a picture of each page in.
import { readFileSync, writeFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import multipart from '@fastify/multipart'
import { defineForm, field, stream } from 'fastify-turbo'
import { folder, listen, turboApp, until } from '../../support/app.js'
import { browserTest, newPage } from '../../support/browser.js'
import { examples } from '../../support/docs.js'

const read = (path) => readFileSync(createRequire(import.meta.url).resolve(path), 'utf8')
const small = (name) => ({ name, mimeType: 'text/plain', buffer: Buffer.from(`in ${name}`) })
const press = (page, name) => page.getByRole('button', { name, exact: true }).click()

const definition = defineForm({
  name: 'f',
  fields: {
    title: field.text({ validate: (title) => title === 'bad' && 'Choose a better title.' }),
    cover: field.file({ maxSize: '45 MB', help: 'Up to 45 MB.' }),
    papers: field.file({ multiple: true, removable: true, current: (name) => ({ name, url: `/files/${name}` }) }),
    tags: field.collection(field.text({ required: false })),
    save: field.submit()
  }
})

/** An app that edits `record`. Between `hold()` and `release()` it reads nothing of a submission. */
async function serve (t, { theme = 'plain', inFrame = false, answer = () => '/' } = {}) {
  const form = '<p>Saved <%= it.saved.length %> times</p><%~ it.form.render() %>'
  const page = `<!doctype html><html lang="en"><meta charset="utf-8"><title>Form</title><%~ turboScripts() %>
    <link rel="stylesheet" href="/style.css"><main><h1>Form</h1><a href="/away" data-turbo-prefetch="false">Away</a>
    ${inFrame ? `<turbo-frame id="box">${form}</turbo-frame>` : form}</main>`
  const templates = { 'page.eta': page, 'away.eta': '<!doctype html><title>Away</title><%~ turboScripts() %><h1>Elsewhere</h1>' }
  const app = await turboApp(t, { templates, forms: { theme, uploads: { folder: folder(t) } } })
  await app.register(multipart)
  const site = { record: { title: 'Old', papers: ['old.txt', 'older.txt'], tags: [] }, saved: [], posts: [], release () {} }
  let gate
  site.hold = () => { gate = new Promise((resolve) => { site.release = resolve }) }
  t.teardown(() => site.release())

  const sheet = `${theme === 'plain' ? '' : read('bootstrap/dist/css/bootstrap.min.css')} main { padding: 2rem }`
  app.get('/style.css', (_request, reply) => reply.type('text/css').send(sheet))
  app.get('/away', (_request, reply) => reply.view('away'))
  app.all('/', async (request, reply) => {
    if (request.method === 'POST') {
      site.posts.push(request)
      await gate
    }
    return reply.header('content-security-policy', "default-src 'self'; img-src data:").handleForm(definition, {
      view: 'page',
      context: { saved: site.saved },
      initial: site.record,
      onSuccess (data, form) {
        site.saved.push({ ...form.applyTo({ ...site.record }), removed: form.removedFiles('papers') })
        return answer(reply)
      }
    })
  })
  return Object.assign(site, { url: await listen(app) })
}

/** Chooses the cover, and waits until the script that this loads has run. */
async function chooseCover (page, file) {
  const loading = page.waitForResponse(/uploads\.js/)
  await page.getByLabel('Cover').setInputFiles(file)
  await page.evaluate(async (url) => { await import(url) }, (await loading).url())
}

/** More than the buffers of a connection take, so that it cannot all be sent to a server that does not read. */
function largeFile (t) {
  const path = join(folder(t), 'film.bin')
  writeFileSync(path, Buffer.alloc(40e6, 'film'))
  return path
}

async function violations (page, name) {
  await page.mouse.move(0, 0)
  if (process.env.SCREENSHOTS) await page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}.png`), fullPage: true })
  await page.evaluate(read('axe-core/axe.min.js'))
  const { violations } = await page.evaluate(() => window.axe.run())
  return violations.map(({ id, nodes }) => `${id}: ${nodes.map((node) => node.html)}`)
}

for (const javaScriptEnabled of [true, false]) {
  browserTest(`files are kept, added and removed with ${javaScriptEnabled ? 'Turbo' : 'JavaScript off'}`, async (t) => {
    const { url, saved } = await serve(t)
    const page = await newPage(t, url, { javaScriptEnabled })
    t.equal(await page.getByRole('link', { name: 'Current file: old.txt' }).getAttribute('href'), '/files/old.txt')
    await page.getByLabel('Title').fill('bad')
    await page.getByLabel('Cover').setInputFiles(small('cover.txt'))
    await page.getByLabel('Papers').setInputFiles([small('a.txt'), small('b.txt')])
    await page.getByLabel('Remove old.txt').check()
    await press(page, 'Add')
    await page.locator('#f_tags_0').fill('tag')
    await press(page, 'Save')
    await page.getByText('Choose a better title.').waitFor()
    t.equal(await page.getByText(/^Uploaded: /).count(), 3)

    await page.getByLabel('Remove a.txt').check()
    await page.getByLabel('Papers').setInputFiles(small('c.txt'))
    await page.getByLabel('Title').fill('Good')
    await press(page, 'Save')
    await page.getByText('Saved 1 times').waitFor()
    const [{ cover, papers, removed }] = saved
    const texts = await Promise.all([cover, ...papers].map((each) => each.text?.() ?? each))
    t.strictSame([texts, removed], [['in cover.txt', 'older.txt', 'in b.txt', 'in c.txt'], ['old.txt']])
  })
}

for (const theme of ['plain', 'bootstrap5']) {
  browserTest(`a slow upload shows its progress and is sent once, and axe finds no violation in ${theme}`, async (t) => {
    const site = await serve(t, { theme })
    const page = await newPage(t, site.url, { viewport: { width: 640, height: 700 } })
    await page.evaluate(examples('docs/uploads.md').source('progress'))
    await chooseCover(page, largeFile(t))
    await page.getByLabel('Title').fill('bad')
    site.hold()
    await press(page, 'Save')
    const bar = page.getByRole('progressbar', { name: 'Upload progress' })
    await until(async () => await bar.evaluate(({ value }) => value) > 0, 60_000)
    t.ok(await bar.evaluate(({ value }) => value) < 1)
    t.match(await page.title(), /^\d\d?% sent$/)
    t.strictSame(await violations(page, `uploading-${theme}`), [])

    site.release()
    await page.getByText('Uploaded: film.bin').waitFor({ timeout: 60_000 })
    t.equal(await bar.count(), 0)
    t.strictSame(await violations(page, `kept-${theme}`), [])
    await page.getByLabel('Title').fill('Good')
    await press(page, 'Save')
    await page.getByText('Saved 1 times').waitFor()
    t.ok(Buffer.alloc(40e6, 'film').equals(Buffer.from(await site.saved[0].cover.arrayBuffer())))
    t.strictSame(site.posts.map(({ headers }) => headers['content-length'] > 40e6), [true, false])
  })
}

const answers = {
  'a redirect to its own URL': [{}, 'Saved 1 times', { redirected: true, path: '/' }],
  'a redirect to another': [{ answer: () => '/away' }, 'Elsewhere', { redirected: true, path: '/away' }],
  streams: [{ answer: () => stream.update('f-form', 'Streamed') }, 'Streamed', { redirected: false, path: '/' }],
  'a page for its frame': [
    { inFrame: true, answer: (reply) => reply.type('text/html').send('<turbo-frame id="box">Framed</turbo-frame>') },
    'Framed',
    { redirected: false, path: '/' }
  ]
}

for (const [kind, [options, text, expected]] of Object.entries(answers)) {
  browserTest(`Turbo takes ${kind} after an upload with progress as it does after fetch`, async (t) => {
    const { url, posts } = await serve(t, options)
    const page = await newPage(t, url)
    await page.evaluate(() => {
      window.seen = { fetch }
      addEventListener('turbo:upload-progress', () => { window.seen.hasProgress = true })
      addEventListener('turbo:before-fetch-request', ({ detail }) => { detail.fetchOptions.headers['X-App'] = 'mine' })
      addEventListener('turbo:submit-end', ({ detail: { fetchResponse: { redirected, location } } }) => {
        window.seen.reply = { redirected, path: location.pathname }
      })
    })
    await chooseCover(page, small('a.txt'))
    await press(page, 'Save')
    await page.getByText(text).waitFor()
    const seen = await page.evaluate(() => [window.seen.reply, window.seen.hasProgress, window.seen.fetch === fetch])
    t.strictSame(seen, [expected, true, true])
    t.match(posts[0].headers, { 'x-app': 'mine', 'x-turbo-request-id': /./, accept: /turbo-stream/ })
  })
}

browserTest("an app's wrapper round fetch still gets the upload, and the bar shows activity", async (t) => {
  const site = await serve(t)
  const page = await newPage(t, site.url)
  await page.evaluate(() => {
    const original = fetch
    window.fetch = (url, options) => original(url, { ...options, headers: [...new Headers(options.headers), ['x-app', 'mine']] })
  })
  await chooseCover(page, small('a.txt'))
  site.hold()
  await press(page, 'Save')
  await page.locator('progress:indeterminate').waitFor()
  site.release()
  await page.getByText('Saved 1 times').waitFor()
  t.equal(site.posts[0].headers['x-app'], 'mine')
})

browserTest('an upload whose connection breaks is reported, and can be sent again', async (t) => {
  const site = await serve(t)
  const page = await newPage(t, site.url)
  // Turbo throws what it could not fetch.
  page.removeAllListeners('pageerror')
  await page.evaluate(() => addEventListener('turbo:fetch-request-error', () => { document.title = 'Failed' }))
  await chooseCover(page, small('a.txt'))
  await page.context().setOffline(true)
  await press(page, 'Save')
  await until(async () => await page.title() === 'Failed')
  await page.locator('progress').waitFor({ state: 'detached' })
  await page.context().setOffline(false)
  await press(page, 'Save')
  await page.getByText('Saved 1 times').waitFor()
  t.equal(await site.saved[0].cover.text(), 'in a.txt')
})

browserTest('a visit cancels an upload, and Back shows no bar', async (t) => {
  const site = await serve(t)
  const page = await newPage(t, site.url)
  await chooseCover(page, largeFile(t))
  site.hold()
  await press(page, 'Save')
  await until(() => site.posts.length > 0, 60_000)
  const cancelled = page.waitForEvent('requestfailed', (request) => request.method() === 'POST')
  await page.getByRole('link', { name: 'Away' }).click()
  await cancelled
  await page.getByText('Elsewhere').waitFor()
  await page.goBack()
  await page.getByLabel('Cover').waitFor()
  t.equal(await page.locator('progress').count(), 0)
})

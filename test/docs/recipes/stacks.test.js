import { execFile } from 'node:child_process'
import { join } from 'node:path'
import { promisify } from 'node:util'
import t from 'tap'
import { until } from '../../support/app.js'
import { browserTest, needsBrowser, newPage } from '../../support/browser.js'
import { projectRoot } from '../../support/docs.js'
import { needsPostgres, startPostgres } from '../../support/engines/postgres.js'
import { freePort, secret } from '../../support/hub.js'
import { needsNginx, startNginx } from '../../support/nginx.js'
import { connected, filesOf, follow, livePage, press, project, sees, serve, setEnv, startRecipe, textsOf } from './support.js'

/** Runs a package's program in a project, and gives its exit code and output. */
const run = (cwd, program, ...args) => promisify(execFile)(process.execPath, [join(projectRoot, 'node_modules', program), ...args], { cwd })
  .then(({ stdout }) => ({ code: 0, stdout }), (error) => error)

/** Marks the window, and gives a function that tells whether it has been loaded anew since. */
async function watchForLoad (page) {
  await page.evaluate(() => { window.marked = true })
  return () => page.evaluate(() => !window.marked)
}

t.test('ORM: a page of another instance sees the bookings that commit, and no others', { ...needsBrowser, ...needsPostgres }, async (t) => {
  const postgres = await startPostgres()
  t.teardown(() => postgres.close())
  await postgres.run(filesOf('orm')['tables.sql'])
  setEnv(t, { DATABASE_URL: postgres.url, MERCURE_JWT_SECRET: secret })
  const [one, two] = [await startRecipe(t, 'orm'), await startRecipe(t, 'orm')]
  const watcher = await livePage(t, two.origin)
  await watcher.evaluate(() => {
    window.counts = []
    document.addEventListener('turbo:before-stream-render', ({ target }) => window.counts.push(target.templateContent.textContent.trim()))
  })
  async function book (name, seats) {
    const body = new URLSearchParams({ 'booking[showId]': 1, 'booking[email]': `${name}@example.com`, 'booking[seats]': seats })
    const response = await fetch(one.origin, { method: 'POST', body, redirect: 'manual' })
    return { status: response.status, text: await response.text() }
  }

  t.match(await book('first', 2), { status: 303 })
  t.match(await book('first', 1), { status: 422, text: 'This address has a booking already.' })
  const rivals = await Promise.all([book('second', 5), book('third', 5)])
  t.match(rivals.sort((a, b) => a.status - b.status), [{ status: 303 }, { status: 422, text: 'There are not that many seats left.' }])
  await sees(watcher, 'Matinee: 3 left')
  t.strictSame(await watcher.evaluate(() => window.counts), ['Matinee: 8 left', 'Matinee: 3 left'])
  t.strictSame(await postgres.run('SELECT seats FROM bookings ORDER BY seats'), [{ seats: 2 }, { seats: 5 }])
  t.strictSame([...one.complaints(), ...two.complaints()], [])
})

browserTest('translation: the page, its form and its updates are in the language of the URL', async (t) => {
  const { origin, complaints } = await startRecipe(t, 'translation')
  const [english, german] = [await livePage(t, origin), await livePage(t, `${origin}/de`)]
  t.equal(await german.title(), 'Sommerfest')
  await german.getByLabel('Anzahl der Gäste').fill('9')
  await press(german, 'Zusagen')
  t.match(await german.locator('.field-errors').innerText(), /höchstens/)
  await german.getByLabel('Anzahl der Gäste').fill('1')
  await press(german, 'Zusagen')
  await Promise.all([sees(english, '1 guest is coming'), sees(german, '1 Gast kommt')])

  await english.getByLabel('Number of guests').fill('2')
  await press(english, 'Accept')
  await sees(german, '3 Gäste kommen')
  await follow(german, 'English')
  await sees(german, '3 guests are coming')
  t.equal(await german.locator('html').getAttribute('lang'), 'en')
  t.strictSame(complaints(), [])
})

browserTest('Stimulus with Vite: the bundle runs Turbo, a live page and a controller on streamed markup', async (t) => {
  const root = project(t, 'stimulus-vite')
  t.match(await run(root, 'vite/bin/vite.js', 'build'), { code: 0 })
  const { origin, complaints } = await serve(t, root)
  const [writer, reader] = [await livePage(t, origin), await livePage(t, origin)]
  const hasLoaded = await watchForLoad(writer)
  t.match(await writer.evaluate(() => [...document.scripts].map(({ src }) => src).join(' ')), /^\S+\/assets\/main-[\w-]+\.js$/)

  await writer.getByLabel('Text').fill('x'.repeat(141))
  t.equal(await writer.getByText('-1 left').evaluate((element) => getComputedStyle(element).color), 'rgb(178, 34, 34)')
  await writer.getByLabel('Text').fill('Hello')
  await sees(writer, '135 left')
  await press(writer, 'Post')
  await sees(writer, '140 left')
  await Promise.all([writer, reader].map((page) => page.locator('li', { hasText: 'Hello' }).waitFor()))
  t.equal(await hasLoaded(), false)

  await writer.getByLabel('Text').fill('Draft')
  await writer.evaluate(() => new Promise((resolve) => {
    addEventListener('turbo:morph', () => resolve())
    window.Turbo.renderStreamMessage('<turbo-stream action="refresh" method="morph"></turbo-stream>')
  }))
  await sees(writer, '135 left')
  t.strictSame(complaints(), [])
})

browserTest('JSX: it compiles, escapes and broadcasts, and wrong data fails the build', async (t) => {
  const { 'app.ts': source } = filesOf('jsx')
  const root = project(t, 'jsx', {
    'no-links.ts': source.replace('context: { links }', 'context: {}'),
    'renamed.ts': source.replace('title: field', 'heading: field')
  })
  const { stdout } = await run(root, 'typescript/bin/tsc')
  t.strictSame([...new Set(stdout.match(/^\S[^(\n]*/gm))], ['no-links.ts', 'renamed.ts'])

  const { origin, complaints } = await serve(t, root)
  const [writer, reader] = [await livePage(t, origin), await livePage(t, origin)]
  await writer.getByLabel('Title').fill('<i>Tags</i>')
  await writer.getByLabel('Address').fill('javascript:void(0)')
  await press(writer, 'Add')
  await writer.locator('[aria-invalid]').waitFor()
  await writer.getByLabel('Address').fill('https://example.com/tags')
  await press(writer, 'Add')
  for (const page of [writer, reader]) t.equal(await page.getByRole('link', { name: '<i>Tags</i>' }).getAttribute('href'), 'https://example.com/tags')
  t.strictSame(complaints(), [])
})

browserTest('existing app: one form gets streams, and the other works as it did', async (t) => {
  const { origin, complaints } = await startRecipe(t, 'existing-app')
  const page = await newPage(t, origin)
  const hasLoaded = await watchForLoad(page)
  await page.getByLabel('Postcode').fill('AB1')
  await press(page, 'Add tea')
  await sees(page, '1 in your cart')
  t.equal(await hasLoaded(), false)
  await press(page, 'Check delivery')
  await sees(page, 'We deliver to AB1.')
  t.equal(await hasLoaded(), true)

  const plain = await fetch(`${origin}/cart`, { method: 'POST', body: new URLSearchParams({ item: 'Tea' }), redirect: 'manual' })
  t.strictSame([plain.status, plain.headers.get('location')], [302, '/'])
  t.strictSame(complaints(), [])
})

t.test('sub-path: behind nginx, every URL of the app stays under it', { ...needsBrowser, ...needsNginx }, async (t) => {
  const { app: atRoot } = await startRecipe(t, 'sub-path')
  t.equal((await atRoot.inject('/articles/1')).headers.location, '/')

  setEnv(t, { BASE_PATH: '/wiki' })
  const { origin: upstream, complaints } = await startRecipe(t, 'sub-path')
  const origin = `http://127.0.0.1:${await freePort()}`
  const location = filesOf('sub-path')['nginx.conf'].replace('http://127.0.0.1:3000', upstream)
  startNginx(t, `server { listen ${new URL(origin).host}; ${location} location / { default_type text/html; return 200 "Another site"; } }`)
  await until(() => fetch(origin).catch(() => {}))

  const [writer, reader] = [await livePage(t, `${origin}/wiki/articles/9`), await livePage(t, `${origin}/wiki/`)]
  t.equal(writer.url(), `${origin}/wiki/`)
  const hasLoaded = await watchForLoad(writer)
  await writer.getByLabel('Title').fill('Bees')
  await press(writer, 'Create')
  await writer.getByRole('heading', { name: 'Bees' }).waitFor()
  t.equal(writer.url(), `${origin}/wiki/articles/1`)
  t.equal(await reader.getByRole('link', { name: 'Bees' }).getAttribute('href'), '/wiki/articles/1')

  await follow(writer, 'All articles')
  await connected(writer)
  t.strictSame(await textsOf(writer, '#articles li'), ['Bees'])
  t.equal(await hasLoaded(), false)
  await follow(writer, 'Main site')
  await sees(writer, 'Another site')
  t.equal(await hasLoaded(), true)
  t.strictSame(complaints(), [])
})

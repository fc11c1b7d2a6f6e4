import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import t from 'tap'
import { until } from '../../support/app.js'
import { browserTest, newPage } from '../../support/browser.js'
import { connected, follow, password, press, sees, setEnv, signedIn, signIn, signInFiles, startRecipe, textsOf } from './support.js'

const sessionOf = async (page) => (await page.context().cookies()).find(({ name }) => name === 'sessionId')
const post = (page, url) => page.request.post(url, { form: {}, maxRedirects: 0 })

browserTest('sign-in: a password opens the pages of its role, until its user signs out', async (t) => {
  const { origin, complaints } = await startRecipe(t, 'sign-in')
  const page = await newPage(t, `${origin}/admin`)
  t.equal(page.url(), `${origin}/sign-in`)
  await signIn(page, 'member', 'wrong')
  await sees(page, 'The email address or the password is wrong.')
  t.equal(await sessionOf(page), undefined)
  await signIn(page, 'member')
  await sees(page, 'Hello, Member')
  const first = await sessionOf(page)
  t.match(first, { httpOnly: true, sameSite: 'Lax' })
  t.equal((await page.request.get(`${origin}/admin`)).status(), 403)
  t.equal((await post(page, `${origin}/admin/users/1/demote`)).status(), 403)

  await page.goto(`${origin}/sign-in`)
  await signIn(page, 'member')
  await sees(page, 'Hello, Member')
  const second = await sessionOf(page)
  t.not(second.value, first.value)
  await press(page, 'Sign out')
  await page.getByLabel('Password').waitFor()
  for (const { value } of [first, second]) {
    t.equal((await fetch(origin, { headers: { cookie: `sessionId=${value}` }, redirect: 'manual' })).status, 303)
  }
  t.strictSame(complaints(), [])
})

browserTest('sign-in: a demoted admin gets no more updates, and the sign-in page takes over from a frame', async (t) => {
  const { origin, load } = await startRecipe(t, 'sign-in')
  await (await load('users.js')).addUser({ name: 'Deputy', email: 'deputy@example.com', role: 'admin', password })
  const [admin, deputy] = await Promise.all(['admin', 'deputy'].map((name) => signedIn(t, origin, name)))
  for (const page of [admin, deputy]) {
    await follow(page, 'Administration')
    await connected(page)
  }
  const watcher = await admin.context().newPage()
  await watcher.goto(`${origin}/admin`)
  await connected(watcher)

  await press(admin, 'Demote Deputy')
  await sees(watcher, 'Admin demoted Deputy')
  await deputy.locator('[connected]').waitFor({ state: 'detached' })
  t.notMatch(await deputy.content(), 'demoted')

  await admin.goto(origin)
  await admin.context().clearCookies()
  await admin.evaluate(() => document.body.insertAdjacentHTML('beforeend', '<turbo-frame id="panel"><a href="/">Panel</a></turbo-frame>'))
  await follow(admin, 'Panel')
  await admin.getByRole('heading', { name: 'Sign in' }).waitFor()
  t.equal(admin.url(), `${origin}/sign-in`)
})

t.test('sign-in: in production a session is saved only where the proxy says HTTPS', async (t) => {
  setEnv(t, { NODE_ENV: 'production' })
  const { app } = await startRecipe(t, 'sign-in')
  const body = { session: { email: 'member@example.com', password } }
  const cookiesOver = async (protocol) => (await app.inject({ method: 'POST', url: '/sign-in', body, headers: { 'x-forwarded-proto': protocol } })).cookies
  t.match(await cookiesOver('https'), [{ name: 'sessionId', secure: true }])
  t.strictSame(await cookiesOver('http'), [])
})

t.test("sign-in: an address works in any case, and another subdomain cannot press a user's buttons", async (t) => {
  const { app, load } = await startRecipe(t, 'sign-in')
  await (await load('users.js')).addUser({ name: 'Deputy', email: 'Deputy@example.com', role: 'admin', password })
  const body = { session: { email: 'DEPUTY@example.com', password } }
  const cookies = { sessionId: (await app.inject({ method: 'POST', url: '/sign-in', body })).cookies[0].value }
  const statusFrom = async (site, method, url) => (await app.inject({ method, url, cookies, headers: { 'sec-fetch-site': site } })).statusCode

  t.equal(await statusFrom('same-site', 'POST', '/sign-out'), 403)
  t.equal(await statusFrom('cross-site', 'POST', '/sign-out'), 403)
  t.equal(await statusFrom('cross-site', 'GET', '/'), 200)
  t.equal(await statusFrom('same-origin', 'POST', '/sign-out'), 303)
  t.equal(await statusFrom('same-origin', 'GET', '/'), 303)
})

browserTest('per-viewer content: an order reaches its customer and the admins, each in their own markup', async (t) => {
  const { origin, load, complaints } = await startRecipe(t, 'per-viewer', signInFiles)
  await (await load('users.js')).addUser({ name: 'Other', email: 'other@example.com', role: 'member', password })
  const pages = await Promise.all(['admin', 'member', 'other'].map((name) => signedIn(t, origin, name)))
  await Promise.all(pages.map(connected))
  const [admin, member, other] = pages

  await press(member, 'Place an order')
  await sees(admin, 'Order 1 for member@example.com: placed')
  await sees(member, 'Your order 1 has been placed')
  t.equal((await post(member, `${origin}/orders/1/ship`)).status(), 403)
  await press(admin, 'Ship')
  await sees(member, 'Your order 1 has been shipped')

  // Sent beside the page, so that it arrives as a broadcast, after any that the page should not have had.
  await post(other, `${origin}/orders`)
  await sees(other, 'Your order 2')
  t.strictSame(await textsOf(other, 'li'), ['Your order 2 has been placed'])
  t.strictSame(complaints(), [])
})

browserTest('typing indicator: others see the name until a pause or a message', async (t) => {
  const { origin, complaints } = await startRecipe(t, 'typing-indicator', signInFiles)
  const [admin, member] = await Promise.all(['admin', 'member'].map((name) => signedIn(t, origin, name)))
  await Promise.all([admin, member].map(connected))
  for (const page of [admin, member]) {
    await page.evaluate(() => {
      const indicator = document.getElementById('typing')
      window.shown = []
      new MutationObserver(() => window.shown.push(indicator.textContent)).observe(indicator, { childList: true })
      document.addEventListener('chat:stopped', () => { window.afterMessage = [indicator.textContent] })
    })
  }
  const hasShown = (page, text) => page.waitForFunction((text) => window.shown.includes(text), text)

  await member.getByLabel('Message').fill('Hel')
  await hasShown(admin, 'Member is typing…')
  await hasShown(admin, '')

  await admin.getByLabel('Message').fill('Hello')
  await hasShown(member, 'Admin is typing…')
  await press(admin, 'Send')
  await sees(member, 'Admin: Hello')
  t.strictSame(await until(() => member.evaluate(() => window.afterMessage)), [''])
  t.notOk(await member.evaluate(() => window.shown.some((text) => text.includes('Member'))))
  t.equal((await fetch(`${origin}/typing`, { method: 'POST', redirect: 'manual' })).status, 303)
  t.strictSame(complaints(), [])
})

// Work that goes on only as the test feeds it.
const fedWork = `
import { PassThrough } from 'node:stream'
export const calls = []
async function* fed (signal) {
  const feed = new PassThrough({ objectMode: true, signal })
  calls.push({ feed, signal })
  yield* feed
}
export const complete = (question, { signal }) => fed(signal)
export const importRows = () => fed()`

browserTest('progress: the stand-ins answer a question and finish an import', async (t) => {
  const { origin, complaints } = await startRecipe(t, 'progress', signInFiles)
  const page = await signedIn(t, origin, 'member')
  await page.getByLabel('Question').fill('Why?')
  await press(page, 'Ask')
  await sees(page, 'You asked: Why?')
  await follow(page, 'Import')
  await press(page, 'Start an import')
  await sees(page, 'The import has finished.')
  t.strictSame(complaints(), [])
})

browserTest('progress: tokens show as they come and stop with the page, while a job outlives it', async (t) => {
  const { origin, load, complaints } = await startRecipe(t, 'progress', { ...signInFiles, 'work.js': fedWork })
  const { calls } = await load('work.js')
  const page = await signedIn(t, origin, 'member')
  async function ask (question) {
    await page.getByLabel('Question').fill(question)
    await press(page, 'Ask')
    await page.getByRole('heading', { name: question }).waitFor()
    return until(() => calls.shift())
  }

  const first = await ask('First')
  const second = await ask('Second')
  first.feed.write('<b>One')
  second.feed.write('Two')
  await Promise.all([sees(page, '<b>One'), sees(page, 'Two')])
  await page.getByLabel('Question').fill('  ')
  await press(page, 'Ask')
  await page.locator('[aria-invalid]').waitFor()
  t.strictSame(await textsOf(page, '#answers > *'), ['First', '<b>One', 'Second', 'Two'])
  first.feed.destroy(new Error('The model is down'))
  await sees(page, 'The answer broke off')

  t.equal(second.signal.aborted, false)
  await follow(page, 'Import')
  await until(() => second.signal.aborted)

  await press(page, 'Start an import')
  const job = await until(() => calls.shift())
  job.feed.write({ done: 1, total: 4 })
  await page.locator('progress[value="25"]').waitFor()
  await page.reload()
  await page.locator('progress[value="25"]').waitFor()
  await post(page, `${origin}/import`)
  t.strictSame(calls, [], 'a second import does not start')
  job.feed.destroy(new Error('A row is wrong'))
  await sees(page, 'The import has failed.')
  t.strictSame(complaints(), ['The model is down', 'A row is wrong'])
})

browserTest('uploads: a file is checked by its bytes, survives an error, and is served only to its owner', async (t) => {
  const { origin, root, complaints } = await startRecipe(t, 'uploads', signInFiles)
  const [member, admin] = await Promise.all(['member', 'admin'].map((name) => signedIn(t, origin, name)))
  const choose = (name, buffer) => member.locator('[type=file]').setInputFiles({ name, mimeType: 'application/pdf', buffer })
  // Large enough to be read from the disk.
  const pdf = Buffer.concat([Buffer.from('%PDF-1.7\n'), Buffer.alloc(2_000_000, 'x')])

  await member.getByLabel('Amount').fill('0')
  await choose('page.pdf', Buffer.from('<html></html>'))
  await press(member, 'Upload')
  await sees(member, 'This file is not a PDF, a PNG or a JPEG.')
  await choose('<taxi>.pdf', pdf)
  await press(member, 'Upload')
  await sees(member, 'Uploaded: <taxi>.pdf')
  await member.getByLabel('Amount').fill('12.5')
  await press(member, 'Upload')
  await sees(member, '€12.50')

  const [download] = await Promise.all([member.waitForEvent('download'), follow(member, '<taxi>.pdf')])
  t.equal(download.suggestedFilename(), 'receipt.pdf')
  t.ok(readFileSync(await download.path()).equals(pdf))
  t.match((await member.request.get(download.url())).headers(), { 'content-type': 'application/pdf', 'x-content-type-options': 'nosniff' })
  t.equal((await admin.request.get(download.url())).status(), 404)
  t.equal((await fetch(download.url(), { redirect: 'manual' })).status, 303)
  t.strictSame(readdirSync(join(root, 'receipts')), [download.url().split('/').at(-1)])
  t.strictSame(complaints(), [])
})

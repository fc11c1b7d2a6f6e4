import root from 'tap'
import { until } from '../support/app.js'
import { violations } from '../support/axe.js'
import { needsBrowser, newContext, newPage } from '../support/browser.js'
import { needsRedis, startRedis } from '../support/engines/redis.js'
import { freePort } from '../support/hub.js'
import { start } from '../support/process.js'
import { findProgram, needs } from '../support/programs.js'
import { tutorialProject } from './tutorial-project.js'

// The tests are the tutorial's steps. They run in order, in one folder and on one database.
const project = tutorialProject(root)
const needsOpenssl = needs(findProgram(['openssl']), 'openssl was not found: install it')

function step (number, name, body, options) {
  root.test(`step ${number}: ${name}`, { ...needsBrowser, ...options }, async (t) => {
    project.follow(number)
    await body(t)
  })
}

/** Runs a command such as `node dist/server.js`, with no shell between, so that a signal reaches the app. */
async function serve (t, command, PORT) {
  const args = command.split(' ').slice(1)
  const server = await start(t, process.execPath, args, { cwd: project.cwd, env: { PORT }, ready: /http:\/\/localhost:\d+(?=\n)/ })
  return { ...server, url: server.match, startAgain: () => serve(t, command, PORT) }
}

async function npmStart (t) {
  const [compile, command] = project.scripts().start.split(' && ')
  await project.run(compile)
  return serve(t, command, await freePort())
}

async function open (context, url) {
  const page = await context.newPage()
  await page.goto(url)
  await page.evaluate('window.loadedOnce = true')
  return page
}

const neverReloaded = (page) => page.evaluate('window.loadedOnce')
const newTitle = (page) => page.locator('#task_title')
const row = (page, title) => page.locator('#tasks > li', { hasText: title })
const press = (scope, name) => scope.getByRole('button', { name }).click()
const connected = (page) => page.locator('turbo-live-source[connected]').waitFor({ state: 'attached' })
const offline = (page) => page.getByText('Not connected').waitFor()
const shows = (page, ...titles) => until(async () => {
  const texts = await page.locator('#tasks > li').allTextContents()
  return String(texts.map((text) => text.trim().split('\n')[0])) === String(titles)
})

async function add (page, title) {
  await newTitle(page).fill(title)
  await newTitle(page).press('Enter')
  await until(async () => await newTitle(page).inputValue() === '')
}

async function rename (page, from, to) {
  await row(page, from).getByRole('link', { name: 'Edit' }).click()
  await page.locator('#tasks').getByLabel('Title').fill(to)
  await press(page.locator('#tasks'), 'Save')
}

async function signIn (page, password = 'a long password') {
  await page.getByLabel('Name').fill('demo')
  await page.getByLabel('Password').fill(password)
  await press(page, 'Sign in')
}

root.test('every step has a test below', async (t) => t.equal(project.stepCount, 8))

step(1, 'a page with Turbo', async (t) => {
  const page = await newPage(t, (await npmStart(t)).url)
  t.equal(await page.locator('h1').textContent(), 'Tasks')
  t.equal(await page.evaluate('typeof Turbo.visit'), 'function')
})

step(2, 'the form refuses spaces and adds a task, with no reload', async (t) => {
  const page = await open(await newContext(t), (await npmStart(t)).url)
  await newTitle(page).fill('   ')
  await press(page, 'Save')
  await page.getByText('This field is required.').waitFor()
  await add(page, 'Buy milk')
  await shows(page, 'Buy milk')
  t.equal(await page.locator('#tasks > li').getAttribute('id'), 'task_1')
  t.ok(await neverReloaded(page))
})

step(3, 'a task is edited in its row', async (t) => {
  const page = await open(await newContext(t), (await npmStart(t)).url)
  await page.getByRole('link', { name: 'Edit' }).click()
  t.equal(await page.locator('#task_1').getByLabel('Title').inputValue(), 'Buy milk')
  t.strictSame(await page.locator('h1').allTextContents(), ['Tasks'])
  t.strictSame(await violations(page), [])
  await page.getByRole('link', { name: 'Cancel' }).click()
  await rename(page, 'Buy milk', 'Buy <b>tea</b>')
  await shows(page, 'Buy <b>tea</b>')
  t.ok(await neverReloaded(page))
})

step(4, 'a stream removes a row and leaves typed text, and it all works without JavaScript', async (t) => {
  const { url } = await npmStart(t)
  const page = await newPage(t, url)
  await newTitle(page).fill('half typed')
  const [answer] = await Promise.all([page.waitForResponse(/tasks\/1$/), press(page, 'Delete')])
  t.match(await answer.text(), /^<turbo-stream action="remove" target="task_1">/)
  await shows(page)
  t.equal(await newTitle(page).inputValue(), 'half typed')

  const plain = await newPage(t, url, { javaScriptEnabled: false })
  await newTitle(plain).fill('Plain')
  await press(plain, 'Save')
  await plain.getByRole('link', { name: 'Edit' }).click()
  await plain.getByRole('heading', { name: 'Edit task' }).waitFor()
  await plain.getByLabel('Title').fill('Edited')
  await press(plain, 'Save')
  await press(row(plain, 'Edited'), 'Delete')
  await row(plain, 'Edited').waitFor({ state: 'detached' })
  t.equal(plain.url(), `${url}/`)
})

step(5, 'a second window follows the first, and both outlast a restart', async (t) => {
  const server = await npmStart(t)
  const pages = [await open(await newContext(t), server.url), await open(await newContext(t), server.url)]
  const [first, second] = pages
  await add(first, 'One')
  await add(first, 'Two')
  for (const page of pages) await shows(page, 'One', 'Two')
  await rename(first, 'One', 'Buy milk')
  for (const page of pages) await shows(page, 'Buy milk', 'Two')
  await press(row(first, 'Two'), 'Delete')
  for (const page of pages) await shows(page, 'Buy milk')
  t.match(server.output(), /identify/)

  await newTitle(second).fill('half typed')
  t.strictSame(await server.stop('SIGINT'), [0, null])
  for (const page of pages) await offline(page)
  await server.startAgain()
  for (const page of pages) await page.getByText('Not connected').waitFor({ state: 'hidden' })
  await add(first, 'Buy bread')
  await shows(second, 'Buy milk', 'Buy bread')
  t.equal(await newTitle(second).inputValue(), 'half typed')
  t.strictSame(await Promise.all(pages.map(neverReloaded)), [true, true])
})

step(6, 'signing out disconnects the windows of that browser, and not of another', async (t) => {
  await project.run(project.commands['add-user'])
  const server = await serve(t, 'node dist/server.js', await freePort())
  const browser = await newContext(t)
  const first = await open(browser, server.url)
  t.equal(first.url(), `${server.url}/sign-in`)
  await signIn(first, 'a wrong password')
  await first.getByText('The name or the password is wrong.').waitFor()
  await signIn(first)
  await connected(first)
  t.strictSame(await violations(first), [])

  const [second, elsewhere] = [await open(browser, server.url), await newPage(t, server.url)]
  await signIn(elsewhere)
  for (const page of [second, elsewhere]) await connected(page)
  t.equal(server.output(), `Open ${server.url}\n`, 'the log has no warnings')
  await press(first, 'Sign out demo')
  await offline(second)

  await connected(elsewhere)
  await add(elsewhere, 'Secret')
  await shows(elsewhere, 'Buy milk', 'Buy bread', 'Secret')
  t.equal(await row(second, 'Secret').count(), 0)
  await row(second, 'Buy milk').getByRole('link', { name: 'Edit' }).click()
  await second.getByRole('heading', { name: 'Sign in' }).waitFor()
  await signIn(second)
  await press(row(second, 'Secret'), 'Delete')
  await shows(elsewhere, 'Buy milk', 'Buy bread')
})

step(7, "the app's own tests pass", async (t) => {
  t.match(await project.run(project.scripts().test), /\bpass 4\n.* fail 0\n/)
})

step(8, 'two processes share their broadcasts, and a window gets what it missed', async (t) => {
  const redis = await startRedis()
  t.teardown(() => redis.close())
  await project.run(project.commands.env.replace('redis://127.0.0.1:6379', redis.url))
  t.match(await project.run(project.commands.doctor), /round trip/i)

  const servers = []
  for (const line of project.commands.processes.trim().split('\n')) {
    servers.push(await serve(t, line.replace(/^PORT=\d+ /, ''), await freePort()))
  }
  const browser = await newContext(t)
  const first = await open(browser, servers[0].url)
  await signIn(first)
  await connected(first)
  const second = await open(browser, servers[1].url)
  await add(first, 'From one')
  await add(second, 'From two')
  const titles = ['Buy milk', 'Buy bread', 'From one', 'From two']
  for (const page of [first, second]) await shows(page, ...titles)

  await connected(second)
  t.strictSame(await servers[1].stop('SIGINT'), [0, null])
  await offline(second)
  await add(first, 'Missed')
  await servers[1].startAgain()
  await connected(second)
  await shows(second, ...titles, 'Missed')
  t.ok(await neverReloaded(second))
}, { ...needsRedis, ...needsOpenssl })

import { join } from 'node:path'
import Database from 'libsql'
import { folder, until } from '../support/app.js'
import { violations } from '../support/axe.js'
import { browserTest, newPage } from '../support/browser.js'
import { projectRoot } from '../support/docs.js'
import { embeddedHub, freePort, secret } from '../support/hub.js'
import { start } from '../support/process.js'

async function example (t, more) {
  const env = { PORT: await freePort(), DATABASE: join(folder(t), 'board.db'), ...more }
  const run = () => start(t, process.execPath, ['docs/example/server.js'], { cwd: projectRoot, env, ready: /http:\/\/127\.0\.0\.1:\d+/ })
  const server = await run()
  t.equal(server.match, `http://127.0.0.1:${env.PORT}`)
  async function visitor (options) {
    const page = await newPage(t, server.match, options)
    if (options?.javaScriptEnabled === false) return page
    await page.locator('turbo-live-source[connected]').waitFor({ state: 'attached' })
    await page.evaluate('window.loadedOnce = true')
    return page
  }
  return { server, run, visitor }
}

const titles = (page) => page.locator('#tasks h3').allTextContents()
const shows = (page, ...expected) => until(async () => String(await titles(page)) === String(expected))
const press = (scope, name) => scope.getByRole('button', { name }).click()

async function add (page, title) {
  await page.locator('#new').getByLabel('Title').fill(title)
  await press(page, 'Add task')
}

browserTest('a task appears in two browsers once, as text, survives a restart and is deleted from both', async (t) => {
  const { server, run, visitor } = await example(t)
  const pages = [await visitor(), await visitor()]
  const title = '<b>Zoë & "co"</b>'
  await add(pages[0], title)
  await shows(pages[0], title)
  await pages[0].getByText('Task added.').waitFor()
  await add(pages[1], 'Second')
  for (const page of pages) await shows(page, title, 'Second')
  t.equal(await pages[1].locator('#tasks b').count(), 0)

  t.strictSame(await server.stop('SIGTERM'), [0, null])
  await pages[0].locator('#new').getByLabel('Title').fill('half typed')
  for (const page of pages) await page.getByText('Not connected').waitFor()
  await run()
  t.strictSame(await titles(await visitor()), [title, 'Second'])
  for (const page of pages) await page.getByText('Online:').waitFor()
  t.equal(await pages[0].locator('#new').getByLabel('Title').inputValue(), 'half typed')

  await press(pages[1], `Delete ${title}`)
  for (const page of pages) await shows(page, 'Second')
  t.strictSame(await Promise.all(pages.map((page) => page.evaluate('window.loadedOnce'))), [true, true])
})

browserTest('a task is created with every field, edited in a dialog and voted for, accessibly', async (t) => {
  const { visitor } = await example(t)
  const [owner, other] = [await visitor(), await visitor({ colorScheme: 'dark' })]
  const names = await Promise.all([owner, other].map((page) => page.locator('header strong').textContent()))
  for (const name of names) await owner.locator('#online', { hasText: name }).waitFor()

  await add(owner, '   ')
  await owner.getByText('This field is required.').waitFor()
  t.strictSame(await violations(owner), [])
  await owner.getByLabel('Due date').fill('2027-01-15')
  await owner.getByLabel('Priority').selectOption('high')
  await press(owner, 'Add a tag')
  await owner.getByRole('textbox', { name: 'Tag' }).fill('docs')
  await owner.getByLabel('Attachment').setInputFiles({ name: 'plän.txt', mimeType: 'text/plain', buffer: Buffer.from('the plan') })
  t.equal(await owner.getByLabel('Reminder').count(), 0)
  await owner.getByLabel('Remind me').check()
  t.equal(await owner.getByLabel('Reminder').inputValue(), '3')
  await add(owner, 'Write')
  await shows(other, 'Write')
  t.match(await other.locator('.facts').textContent(), /high priority.*2027-01-15.*docs.*plän\.txt/s)

  await other.getByRole('link', { name: 'Edit Write' }).click()
  const form = other.getByRole('dialog', { name: 'Edit task' })
  await form.getByRole('link', { name: 'Cancel' }).click()
  await form.waitFor({ state: 'hidden' })
  await other.getByRole('link', { name: 'Edit Write' }).click()
  await form.getByLabel('Title').fill('Rewrite')
  t.strictSame(await violations(other), [])
  await press(form, 'Save')
  await form.waitFor({ state: 'hidden' })
  for (const page of [owner, other]) await shows(page, 'Rewrite')
  t.equal(new URL(other.url()).pathname, '/')
  t.equal(await (await other.request.get(new URL('/tasks/1/attachment', other.url()).href)).text(), 'the plan')

  await owner.getByText('Reminder: Write').waitFor()
  await press(owner, /Vote for Rewrite/)
  for (const page of [owner, other]) await page.locator('#votes_1', { hasText: '1' }).waitFor()
  t.equal(await other.locator('.notice').count(), 0, "the job's end is told only to its owner")
  t.strictSame(await violations(owner), [])

  await other.close()
  await until(async () => await owner.locator('#online').textContent() === names[0])
})

browserTest('the board works with JavaScript off, and others still see its changes', async (t) => {
  const { visitor } = await example(t)
  const [plain, live] = [await visitor({ javaScriptEnabled: false }), await visitor()]
  await press(plain, 'Add a tag')
  await plain.getByRole('textbox', { name: 'Tag' }).fill('plain')
  await add(plain, 'Typed')
  await plain.getByText('Task added.').waitFor()
  await plain.getByRole('link', { name: 'Edit Typed' }).click()
  t.equal(await plain.getByRole('textbox', { name: 'Tag' }).inputValue(), 'plain')
  await plain.getByLabel('Title').fill('Edited')
  await press(plain, 'Save')
  await shows(live, 'Edited')
  await press(plain, 'Delete Edited')
  await shows(live)
  await plain.getByText('Task deleted.').waitFor()
})

browserTest("two processes behind one external hub deliver to each other's pages", async (t) => {
  const hub = await embeddedHub(t, { cors: '*', subscriptions: true })
  const env = { MERCURE_URL: hub.origin, MERCURE_JWT_SECRET: secret, DATABASE: join(folder(t), 'board.db') }
  const pages = [await (await example(t, env)).visitor(), await (await example(t, env)).visitor()]
  await add(pages[0], 'First')
  await shows(pages[1], 'First')
  await add(pages[1], 'Second')
  for (const page of pages) await shows(page, 'First', 'Second')
  t.equal(hub.hub.subscribers.length, 2)
})

browserTest('a database that the release made opens with its tasks, which get versions', async (t) => {
  const DATABASE = join(folder(t), 'board.db')
  const db = new Database(DATABASE)
  db.exec(`create table tasks (
    id integer primary key autoincrement, title text not null, dueDate text, priority text not null,
    tags text not null, votes integer not null default 0, fileName text, file blob);
    insert into tasks (title, priority, tags, votes) values ('From before', 'high', '["old"]', 3)`)
  db.close()

  const { visitor } = await example(t, { DATABASE })
  const pages = [await visitor(), await visitor()]
  await press(pages[0], /Vote for From before/)
  for (const page of pages) await page.locator('#task_1[data-live-version="2"] #votes_1', { hasText: '4' }).waitFor()
  t.match(await pages[1].locator('.facts').textContent(), /high priority.*old/s)
})

import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import t from 'tap'
import { until } from '../../support/app.js'
import { violations } from '../../support/axe.js'
import { browserTest, newPage } from '../../support/browser.js'
import { projectRoot } from '../../support/docs.js'
import { start } from '../../support/process.js'
import { follow, press, project, sees, startRecipe, textsOf } from './support.js'

const noScript = { javaScriptEnabled: false }
const focused = (page, selector) => page.locator(`${selector}:focus`).waitFor()

t.test('the index links every recipe, and its server.js runs one', async (t) => {
  const recipes = join(projectRoot, 'docs/recipes')
  const index = readFileSync(join(recipes, 'README.md'), 'utf8')
  t.strictSame(readdirSync(recipes).filter((name) => !index.includes(`](${name})`)), ['README.md'])

  const { match } = await start(t, process.execPath, ['server.js'], { cwd: project(t, 'search'), env: { PORT: '0' }, ready: /http:\S+(?=\n)/ })
  t.match(await (await fetch(match)).text(), '4 found')
})

browserTest('inline editing: rows open side by side, show their errors, save and cancel', async (t) => {
  const { origin, complaints } = await startRecipe(t, 'inline-edit')
  const page = await newPage(t, origin)
  const [kettle, toaster] = [page.locator('#product_1'), page.locator('#product_2')]
  // Turbo moves the focus a repaint after it shows a frame, and would take it from under the typing.
  await follow(page, 'Edit Toaster')
  await focused(page, '#product_2 [autofocus]')
  await toaster.getByLabel('Name').fill('Draft')
  await follow(page, 'Edit Kettle')
  await focused(page, '#product_1 [autofocus]')
  await kettle.getByLabel('Stock').fill('-1')
  await press(kettle, 'Save')
  await kettle.locator('[aria-invalid]').waitFor()
  t.strictSame(await violations(page), [])

  await kettle.getByLabel('Stock').fill('7')
  await press(kettle, 'Save')
  await sees(kettle, 'Kettle, 7 in stock')
  t.equal(await toaster.getByLabel('Name').inputValue(), 'Draft')

  const other = await newPage(t, origin, noScript)
  await follow(other, 'Edit Toaster')
  await other.getByLabel('Stock').fill('4')
  await press(other, 'Save')
  await sees(other, 'Toaster, 4 in stock')

  await press(toaster, 'Save')
  await toaster.locator('.field-errors').waitFor()
  await follow(toaster, 'Cancel')
  await sees(toaster, 'Toaster, 4 in stock')
  t.equal(page.url(), `${origin}/`)
  t.equal((await fetch(`${origin}/products/9/edit`)).status, 404)
  t.strictSame(complaints(), [])
})

browserTest('modal: the rooms follow the floor, and saving changes the row and closes the dialog', async (t) => {
  const { origin, complaints } = await startRecipe(t, 'modal')
  const page = await newPage(t, origin)
  const dialog = page.getByRole('dialog', { name: 'Edit meeting' })
  await follow(page, 'Edit')
  await press(dialog, 'Cancel')
  await page.locator('dialog turbo-frame:empty').waitFor({ state: 'attached' })

  await follow(page, 'Edit')
  await dialog.getByLabel('Floor').selectOption('First')
  await dialog.getByLabel('Room').selectOption('Terrace')
  await dialog.getByLabel('Title').fill(' a ')
  await press(dialog, 'Save')
  await dialog.locator('[aria-invalid]').waitFor()
  await dialog.getByLabel('Title').fill('Review')
  await press(dialog, 'Save')
  await dialog.waitFor({ state: 'hidden' })
  await focused(page, '#meeting_1 a')
  t.strictSame(await textsOf(page, 'li'), ['Review in the Terrace Edit'])

  const body = new URLSearchParams({ 'meeting[title]': 'Review', 'meeting[floor]': 'First', 'meeting[room]': 'Atrium' })
  t.equal((await fetch(`${origin}/meetings/1/edit`, { method: 'POST', body })).status, 422)

  await page.goto(`${origin}/meetings/1/edit`)
  await page.getByLabel('Floor').selectOption('Ground')
  await page.getByLabel('Room').selectOption('Atrium')
  await press(page, 'Save')
  await sees(page, 'Review in the Atrium')
  t.equal(page.url(), `${origin}/`)
  t.strictSame(complaints(), [])
})

browserTest('search: the list narrows in place, and its URL gives the same results', async (t) => {
  const { origin, complaints } = await startRecipe(t, 'search')
  const page = await newPage(t, origin)
  const steps = await page.evaluate(() => history.length)
  const status = await page.getByRole('status').elementHandle()
  await page.getByLabel('Name').pressSequentially('rose')
  await sees(page, '3 found')
  await focused(page, '[name=q]')
  await page.getByLabel('Kind').selectOption('Shrub')
  await sees(page, '2 found')
  await page.getByLabel('In stock').check()
  await sees(page, '1 found')
  t.equal(await status.evaluate((element) => element.isConnected), true)
  t.equal(await page.evaluate(() => history.length), steps)

  const other = await newPage(t, page.url(), noScript)
  t.strictSame(await textsOf(other, 'main > ul > li'), ['Rock rose'])
  t.equal((await other.goto(`${origin}/?kind=Tree`)).status(), 422)
  await sees(other, '0 found')
  t.strictSame(complaints(), [])
})

browserTest('infinite scroll: each post comes once, and its link leaves the frame', async (t) => {
  const { origin, complaints } = await startRecipe(t, 'infinite-scroll')
  const page = await newPage(t, origin, { viewport: { width: 600, height: 400 } })
  t.equal(await page.locator('article').count(), 20)
  await until(async () => {
    await page.evaluate(() => scrollTo(0, document.body.scrollHeight))
    return await page.locator('article').count() >= 50
  })
  t.strictSame(await textsOf(page, 'article'), Array.from({ length: 50 }, (_, index) => `Post ${50 - index}`))
  t.equal(await page.getByText('Older posts').count(), 0)
  await follow(page, 'Post 3')
  await page.getByRole('heading', { level: 1, name: 'Post 3' }).waitFor()

  const other = await newPage(t, origin, noScript)
  await follow(other, 'Older posts')
  await sees(other, 'Post 30')
  t.equal((await fetch(`${origin}/?before=x`)).status, 400)
  t.strictSame(complaints(), [])
})

browserTest('wizard: no step is skipped, Back shows the answers, and the booking is saved once', async (t) => {
  const { origin, load, complaints } = await startRecipe(t, 'wizard')
  const { bookings } = await load('app.js')
  const page = await newPage(t, `${origin}/book/review`)
  t.equal(page.url(), `${origin}/book/contact`)
  await page.getByLabel('Email').fill('guest@example.com')
  await press(page, 'Next')
  await page.getByLabel('Arrival').fill('2031-05-04')
  await page.getByLabel('Nights').fill('15')
  await press(page, 'Next')
  await page.locator('[aria-invalid]').waitFor()
  await page.getByLabel('Nights').fill('3')
  await press(page, 'Next')
  await sees(page, '3 nights from 2031-05-04, for guest@example.com')

  await follow(page, 'Back')
  t.equal(await page.getByLabel('Nights').inputValue(), '3')
  await page.getByLabel('Nights').fill('2')
  await press(page, 'Next')
  await sees(page, '2 nights')
  t.strictSame(bookings, [])
  await press(page, 'Book')
  await sees(page, 'Thank you')

  const again = await page.request.post(`${origin}/book/review`, { form: { 'review[book]': '' } })
  t.equal(again.url(), `${origin}/book/contact`)
  t.same(bookings, [{ email: 'guest@example.com', arrival: '2031-05-04', nights: 2 }])
  t.strictSame(complaints(), [])
})

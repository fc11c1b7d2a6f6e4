import { listen, turboApp, until } from '../../support/app.js'
import { newPage } from '../../support/browser.js'

const page = (body) => `<!doctype html><html lang="en"><head><title>Form</title><%~ turboScripts() %></head>
  <body><main><h1>Form</h1>${body}</main></body></html>`

/**
 * An app with one form, and a visitor. What is saved is in `site.saved`, and the body of each update in `site.updates`.
 * `site.hold()` makes the server slow: it keeps the next update back until it is released.
 */
export async function formSite (t, definition, { body = '<%~ it.form.render() %>', call, context, before, ...options } = {}) {
  const templates = { 'form.eta': page(body), 'done.eta': page('<p>Saved</p>'), ...options.templates }
  const app = await turboApp(t, { ...options, templates })
  await before?.(app)
  const site = { app, saved: [], updates: [] }
  const holds = []

  site.hold = () => {
    const hold = {}
    hold.reached = new Promise((resolve) => { hold.onReach = resolve })
    hold.released = new Promise((resolve) => { hold.release = resolve })
    hold.answered = new Promise((resolve) => { hold.onAnswer = resolve })
    holds.push(hold)
    t.teardown(hold.release)
    return hold
  }

  app.get('/done', (_request, reply) => reply.view('done'))
  app.all('/', async (request, reply) => {
    const isUpdate = request.headers['sec-fetch-mode'] === 'cors' && !request.headers['x-turbo-request-id']
    const hold = isUpdate ? holds.shift() : undefined
    if (isUpdate) site.updates.push(request.body ?? request.query)
    hold?.onReach()
    await hold?.released
    if (isUpdate && site.isDown) return reply.code(503).send('Down')
    const onSuccess = (data) => site.saved.push(data) && '/done'
    await reply.handleForm(definition, { view: 'form', onSuccess, ...call })
    hold?.onAnswer()
  })

  site.origin = await listen(app)
  site.page = await newPage(t, site.origin, context)
  if (context?.javaScriptEnabled !== false) await isReady(site.page)
  site.save = async () => {
    await site.page.getByRole('button', { name: 'Save' }).click()
    await site.page.getByText('Saved').waitFor()
    return site.saved.at(-1)
  }
  return site
}

/** The part for live forms adds its style sheet as the last thing that it does. */
export const isReady = (page) => until(() => page.evaluate('document.adoptedStyleSheets.length > 0'))

export const noScript = { javaScriptEnabled: false }

/** With JavaScript off, a look at the page fails while the next one is loading. */
const untilSeen = (look) => until(() => look().catch(() => false))

/** Waits until a select has these options, and nothing is still being updated. */
export const offers = (page, label, expected) => untilSeen(async () =>
  String(await page.getByLabel(label).locator('option').allTextContents()) === String(['', ...expected]) &&
  await page.locator('turbo-live-field[aria-busy]').count() === 0)

export const errorsOn = (page) => page.locator('.field-errors li').allTextContents()

export const showsErrors = (page, expected) => untilSeen(async () => String(await errorsOn(page)) === String(expected))

/** The id of the focused control, with its text and its caret. */
export const caretOf = (page) => page.evaluate(() => {
  const { id, value, selectionStart } = document.activeElement
  return [id, value, selectionStart]
})

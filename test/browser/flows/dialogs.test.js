import { defineForm, field, html, partial, stream } from 'fastify-turbo'
import { listen, turboApp, until } from '../../support/app.js'
import { violations } from '../../support/axe.js'
import { browserTest, newPage } from '../../support/browser.js'
import { inEveryBrowser } from '../../support/browsers/every-browser.js'
import { gate } from '../../support/gate.js'
import { registerFlash } from '../../support/replies.js'

const templates = {
  // The dialog comes first, where its empty frame is the first that Turbo would find.
  'layout.eta': `<!doctype html>
    <html lang="en">
    <head><meta charset="utf-8"><title>Tasks</title><%~ turboScripts() %></head>
    <body><%~ turboDialog('modal', { class: 'wide' }) %><main><%~ turboFlashes() %><%~ it.body %></main></body>
    </html>`,
  'list.eta': `<% layout('/layout') %><%~ turboStreamFrom('board') %>
    <h1>Tasks</h1><p id="stamp"><%= it.stamp %></p><%~ include('row', it) %>
    <a href="/edit?own=url" data-turbo-frame="modal" data-turbo-action="advance">Edit with a URL</a>`,
  'row.eta': '<p id="row"><b><%= it.task.title %></b> <a href="/edit" data-turbo-frame="modal">Change</a></p>',
  'edit.eta': `<% layout('/layout') %>
    <%~ turboFrame('modal', () => { %>
      <h2>Edit the task</h2><%~ it.form.render() %>
      <form method="dialog"><button>Cancel</button></form><a href="/help" data-turbo-frame="_top">Help</a>
    <% }) %>`,
  'other.eta': "<% layout('/layout') %><h1><%= it.title %></h1>"
}
const taskForm = defineForm({ novalidate: true, fields: { title: field.text({ minLength: 3 }), save: field.submit() } })

async function tasks (t, { afterSaving } = {}) {
  const app = await turboApp(t, { templates, identify: () => 'ann', live: { refreshDelay: { broadcast: 0 } } })
  await registerFlash(app)
  const site = { app, task: { title: 'Write' }, stamp: 'first', isSignedIn: true }
  app.get('/', async (request, reply) => {
    if (!request.turbo.frame) await site.onPage?.()
    return reply.view('list', { task: site.task, stamp: site.stamp })
  })
  app.get('/help', (_request, reply) => reply.view('other', { title: 'How it works' }))
  app.get('/login', (_request, reply) => reply.view('other', { title: 'Sign in' }))
  app.all('/edit', async (request, reply) => {
    if (!site.isSignedIn) return reply.redirect('/login')
    if (request.method === 'POST') await site.onPost?.()
    return reply.handleForm(taskForm, {
      view: 'edit',
      initial: site.task,
      async onSuccess (task) {
        site.task = task
        await site.saving
        if (afterSaving) request.flash('success', 'It has been saved')
        return afterSaving ?? [stream.closeDialog(), stream.replace('row', partial('row', { task }))]
      }
    })
  })
  site.origin = await listen(app)
  return site
}

const isOpen = () => document.querySelector('dialog').matches(':modal')
const isClosed = () => !document.querySelector('dialog').open && !document.querySelector('dialog:modal, dialog h2')
const linkHasFocus = () => document.activeElement.textContent === 'Change'

async function opened (open, site) {
  const tab = await open(site.origin)
  await tab.waitUntilConnected()
  await tab.click({ link: 'Change' })
  await tab.waitFor(isOpen)
  return tab
}

inEveryBrowser('a dialog opens with its frame, stays on a 422, closes by a stream and gives the focus back', async (t, open) => {
  const tab = await opened(open, await tasks(t))
  await tab.fill('Title', 'x')
  await tab.click({ button: 'Save' })
  await tab.waitFor(() => document.activeElement.matches('dialog:modal [aria-invalid=true]'))

  await tab.fill('Title', 'Read')
  await tab.click({ button: 'Save' })
  await tab.waitFor(isClosed)
  await tab.waitFor(linkHasFocus)
  t.strictSame(await tab.texts('#row b'), ['Read'])
})

inEveryBrowser('Escape and a form with method="dialog" close it, and the same link opens it afresh', async (t, open) => {
  const tab = await opened(open, await tasks(t))
  await tab.fill('Title', 'A draft')
  await tab.press('Escape')
  await tab.waitFor(isClosed)
  await tab.waitFor(linkHasFocus)

  await tab.click({ link: 'Change' })
  await tab.waitFor(isOpen)
  t.equal((await tab.control('Title')).value, 'Write')
  await tab.click({ button: 'Cancel' })
  await tab.waitFor(isClosed)
})

inEveryBrowser('a visit closes it, and it is closed after Back', async (t, open) => {
  const tab = await opened(open, await tasks(t))
  await tab.click({ link: 'Help' })
  await tab.waitForText('How it works')
  await tab.back()
  await tab.waitForText('Write')
  t.equal(await tab.evaluate(isClosed), true)
  await tab.click({ link: 'Change' })
  await tab.waitFor(isOpen)
})

inEveryBrowser('with an expired session, the sign-in page takes over', async (t, open) => {
  const site = await tasks(t)
  const tab = await open(site.origin)
  site.isSignedIn = false
  await tab.click({ link: 'Change' })
  await tab.waitForText('Sign in')
  t.equal(await tab.url(), `${site.origin}/login`)
  t.equal(await tab.evaluate(isClosed), true)
})

inEveryBrowser('a form that redirects shows its page and its flash message, and there the dialog works again', async (t, open) => {
  const tab = await opened(open, await tasks(t, { afterSaving: '/' }))
  const steps = await tab.evaluate(() => history.length)
  await tab.fill('Title', 'Read')
  await tab.click({ button: 'Save' })
  await tab.waitFor(() => document.querySelector('#row b').textContent === 'Read')
  t.strictSame([await tab.evaluate(isClosed), await tab.evaluate(() => history.length)], [true, steps])
  t.strictSame(await tab.texts('.flash'), ['It has been saved'])
  await tab.click({ link: 'Change' })
  await tab.waitFor(isOpen)
})

browserTest('its form takes no more input while the page that it has led to is loading', async (t) => {
  const site = await tasks(t, { afterSaving: '/' })
  const page = await newPage(t, site.origin)
  const [asked, shown] = [gate(), gate()]
  t.teardown(shown.open)
  site.onPage = () => {
    asked.open()
    return shown
  }
  await page.getByText('Change').click()
  await page.getByText('Save').click()
  await asked
  t.equal(await page.locator('[inert] [type=submit]').textContent(), 'Save')
  shown.open()
  await page.getByText('It has been saved').waitFor()
})

inEveryBrowser('a refresh leaves it open, with its draft and its name', async (t, open) => {
  const site = await tasks(t)
  const tab = await opened(open, site)
  await tab.fill('Title', 'A draft')
  site.stamp = 'second'
  await site.app.turbo.broadcast('board', stream.refresh())
  await tab.waitForText('second')
  t.equal(await tab.evaluate(isOpen), true)
  t.match(await tab.control('Title'), { value: 'A draft', focused: true })
  t.equal(await tab.evaluate(() => document.querySelector('dialog').getAttribute('aria-label')), 'Edit the task')
})

inEveryBrowser('the late answer to a dialog that was closed does not close the next', async (t, open) => {
  const site = await tasks(t)
  site.saving = gate()
  t.teardown(site.saving.open)
  const tab = await opened(open, site)
  await tab.fill('Title', 'Read')
  await tab.click({ button: 'Save' })
  await until(() => site.task.title === 'Read')
  await tab.press('Escape')
  await tab.waitFor(isClosed)

  await tab.click({ link: 'Change' })
  await tab.waitFor(isOpen)
  await tab.fill('Title', 'A draft')
  site.saving.open()
  await tab.waitFor(() => document.querySelector('#row b').textContent === 'Read')
  t.equal(await tab.evaluate(isOpen), true)
  t.match(await tab.control('Title'), { value: 'A draft' })
})

/** Saves a title, closes the dialog before the answer, types in the next one, and lets the answer come. */
async function answeredLate (t, open, site, title) {
  const [posted, answered] = [gate(), gate()]
  t.teardown(answered.open)
  site.onPost = () => {
    posted.open()
    return answered
  }
  const tab = await opened(open, site)
  await tab.fill('Title', title)
  await tab.click({ button: 'Save' })
  await posted
  await tab.press('Escape')
  await tab.waitFor(isClosed)

  await tab.click({ link: 'Change' })
  await tab.waitFor(isOpen)
  await tab.fill('Title', 'A draft')
  await tab.evaluate(() => addEventListener('turbo:submit-end', () => { window.isAnswered = true }))
  answered.open()
  await tab.waitFor(() => window.isAnswered)
  // A refresh waits for a submission until Turbo has had time to show its reply.
  site.stamp = 'second'
  await site.app.turbo.broadcast('board', stream.refresh())
  await tab.waitForText('second')
  return tab
}

inEveryBrowser('the late errors of a dialog that was closed wait until the next has closed too', async (t, open) => {
  const tab = await answeredLate(t, open, await tasks(t), 'x')
  t.match(await tab.control('Title'), { value: 'A draft' })

  await tab.press('Escape')
  await tab.waitForElement({ css: 'dialog:modal [aria-invalid=true]' })
  t.match(await tab.control('Title'), { value: /^x$/ })
})

inEveryBrowser('so does the page that its form has led to', async (t, open) => {
  const tab = await answeredLate(t, open, await tasks(t, { afterSaving: '/help' }), 'Read')
  t.equal(await tab.evaluate(isOpen), true)
  t.match(await tab.control('Title'), { value: 'A draft' })

  await tab.press('Escape')
  await tab.waitForText('How it works')
})

inEveryBrowser('an answer that is waiting for a dialog does not follow the visitor to another page', async (t, open) => {
  const site = await tasks(t, { afterSaving: '/login' })
  const tab = await answeredLate(t, open, site, 'Read')
  await tab.evaluate(() => {
    window.visits = []
    addEventListener('turbo:visit', ({ detail }) => window.visits.push(new URL(detail.url).pathname))
  })
  await tab.click({ link: 'Help' })
  await tab.waitForText('How it works')
  await tab.back()
  await tab.waitForText('Change')
  t.strictSame(await tab.evaluate(() => window.visits), ['/help', '/'])
})

browserTest('a stream that replaces its frame opens it, and one that leaves the frame empty closes it', async (t) => {
  const site = await tasks(t)
  const page = await newPage(t, site.origin)
  await page.locator('[connected]').waitFor({ state: 'attached' })
  const replace = (text) => site.app.turbo.broadcast('board', stream.replace('modal', html`<turbo-frame id="modal">${text}</turbo-frame>`))
  await replace('Closing in five minutes')
  t.equal(await page.locator('dialog:modal').textContent(), 'Closing in five minutes')
  await replace('')
  await page.waitForFunction(isClosed)
})

browserTest('a stream can fill it, and a refresh keeps that too', async (t) => {
  const site = await tasks(t)
  const page = await newPage(t, site.origin)
  await page.locator('[connected]').waitFor({ state: 'attached' })
  await site.app.turbo.broadcast('board', stream.update('modal', 'Closing in five minutes'))
  await page.waitForFunction(isOpen)
  site.stamp = 'second'
  await site.app.turbo.broadcast('board', stream.refresh())
  await page.getByText('second').waitFor()
  t.equal(await page.locator('dialog:modal').textContent(), 'Closing in five minutes')
})

browserTest('a link with data-turbo-action gives it a URL, and Back closes it', async (t) => {
  const site = await tasks(t)
  const page = await newPage(t, site.origin)
  await page.evaluate(() => addEventListener('turbo:load', () => { window.loadedUrl = location.search }))
  await page.getByText('Edit with a URL').click()
  await page.waitForFunction(() => window.loadedUrl === '?own=url')
  await page.waitForFunction(isOpen)
  await page.goBack()
  await page.waitForFunction(isClosed)
  t.equal(page.url(), `${site.origin}/`)
})

browserTest('it is named by its heading and passes axe, even if its script comes after its content', async (t) => {
  const site = await tasks(t)
  const page = await newPage(t)
  const script = new Promise((resolve) => page.route('**/dialogs.js', resolve))
  await page.goto(site.origin, { waitUntil: 'domcontentloaded' })
  await page.getByText('Change').click()
  await page.locator('dialog h2').waitFor({ state: 'attached' })
  await (await script).continue()
  await page.getByRole('dialog', { name: 'Edit the task' }).waitFor()
  t.strictSame(await violations(page), [])
})

browserTest('takeOverFrame({ always: true }) takes over a frame that the page holds, after a click and not on hover', async (t) => {
  const page = (body) => `<!doctype html><html><head><%~ turboScripts() %></head><body>${body}</body></html>`
  const app = await turboApp(t, {
    templates: {
      'home.eta': page('<h1>Home</h1><turbo-frame id="side"><a href="/login">More</a><form method="post" action="/save"><button>Save</button></form></turbo-frame>'),
      'login.eta': page('<h1>Sign in</h1><turbo-frame id="side"></turbo-frame>')
    }
  })
  app.get('/', (_request, reply) => reply.view('home'))
  app.get('/login', (_request, reply) => reply.takeOverFrame({ always: true }).view('login'))
  app.post('/save', (_request, reply) => reply.redirect('/login'))
  const tab = await newPage(t, await listen(app))

  await tab.evaluate(() => addEventListener('turbo:before-fetch-response', (event) => { window.wasTaken = event.defaultPrevented }))
  await tab.getByText('More').hover()
  await tab.waitForFunction(() => 'wasTaken' in window)
  t.equal(await tab.evaluate('wasTaken'), false)

  for (const control of ['More', 'Save']) {
    await tab.getByText(control).click()
    await tab.getByText('Sign in').waitFor()
    t.match(tab.url(), /\/login$/)
    await tab.goBack()
    await tab.getByText('Home').waitFor()
  }
})

browserTest('stream.reload() leaves a closed dialog, and its page, alone', async (t) => {
  const site = await tasks(t)
  const page = await newPage(t, `${site.origin}/help`)
  await page.evaluate((markup) => {
    addEventListener('done', () => { window.after = { src: document.getElementById('modal').getAttribute('src') } })
    window.Turbo.renderStreamMessage(markup)
  }, `${stream.reload('modal')}${stream.dispatch('done')}`)
  const after = await page.waitForFunction(() => window.after)
  t.strictSame(await after.jsonValue(), { src: null })
})

import { defineForm, field } from 'fastify-turbo'
import { listen, turboApp } from '../../support/app.js'
import { inEveryBrowser } from '../../support/browsers/every-browser.js'

const templates = {
  'page.eta': `<!doctype html>
    <html lang="en">
    <head><meta charset="utf-8"><title>Recipe</title><%~ turboScripts() %></head>
    <body><%~ it.form ? it.form.render() : 'The recipe was saved' %></body>
    </html>`
}

const step = field.group({
  text: field.text({ label: 'Step', validate: (text) => text === 'Burn' && 'Nothing may be burnt.' })
})

const recipeForm = defineForm({
  name: 'recipe',
  fields: {
    title: field.text(),
    steps: field.collection(step, { add: 'Add a step', remove: 'Remove this step' }),
    save: field.submit()
  }
})

async function recipeSite (t, initial) {
  const app = await turboApp(t, { templates })
  const site = { saved: [], submissions: [] }
  app.addHook('onSend', async (request, reply) => {
    if (request.method === 'POST') site.submissions.push({ status: reply.statusCode, byTurbo: request.turbo.acceptsStream })
  })
  app.get('/saved', (_request, reply) => reply.view('page'))
  app.all('/', (_request, reply) => reply.handleForm(recipeForm, {
    view: 'page',
    initial,
    onSuccess (data) {
      site.saved.push(data)
      return '/saved'
    }
  }))
  site.url = await listen(app)
  return site
}

const stepControl = (nth) => ({ label: 'Step', nth })

inEveryBrowser('a form whose rows were changed is refused as it was typed, then mended and saved', async (t, open) => {
  const site = await recipeSite(t, { title: 'Soup', steps: [{ text: 'Shop' }, { text: 'Chop' }] })
  const tab = await open(site.url)

  await tab.fill('Title', 'Leek soup')
  await tab.click({ button: 'Remove this step', nth: 0 })
  await tab.click({ button: 'Add a step' })
  t.match(await tab.control(stepControl(1)), { value: /^$/, focused: true }, 'the new row has the focus')
  await tab.type('Burn')
  await tab.click({ button: 'Save' })

  await tab.waitForText('Nothing may be burnt.')
  await tab.waitFor(() => document.activeElement.getAttribute('aria-invalid') === 'true')
  t.equal((await tab.control('Title')).value, 'Leek soup')
  t.equal((await tab.control(stepControl(0))).value, 'Chop')
  t.match(await tab.control(stepControl(1)), { value: /^Burn$/, focused: true }, 'the refused row has the focus')

  await tab.fill(stepControl(1), 'Simmer')
  await tab.click({ button: 'Add a step' })
  await tab.fill(stepControl(2), 'Serve')
  await tab.press('Enter')

  await tab.waitForText('The recipe was saved')
  t.strictSame(site.saved, [{ title: 'Leek soup', steps: [{ text: 'Chop' }, { text: 'Simmer' }, { text: 'Serve' }] }])
  t.strictSame(site.submissions, [{ status: 422, byTurbo: true }, { status: 303, byTurbo: true }], 'rows came and went with no request')
})

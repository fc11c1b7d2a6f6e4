import { defineForm, field } from 'fastify-turbo'
import { people, personLookup } from '../../plugin/forms/computed/places.js'
import { listen, turboApp } from '../../support/app.js'
import { inEveryBrowser } from '../../support/browsers/every-browser.js'

const templates = {
  'page.eta': `<!doctype html><html lang="en"><meta charset="utf-8"><title>Ticket</title><%~ turboScripts() %>
    <body><%~ it.form ? it.form.render() : 'The ticket was saved' %>`
}

const ticketForm = defineForm({
  name: 'ticket',
  live: true,
  fields: {
    title: field.text({ validate: (text) => text === 'x' && 'Say more.' }),
    kind: field.choice({ choices: ['bug', 'wish'], expanded: true }),
    area: field.choice({ dependsOn: ['kind'], expanded: true, choices: ({ data }) => data.kind && [`${data.kind} in app`, `${data.kind} in docs`] }),
    owner: personLookup(),
    save: field.submit()
  }
})

inEveryBrowser('a live form shows and clears an error, follows a parent and looks a record up', async (t, open) => {
  const app = await turboApp(t, { templates })
  const saved = []
  app.get('/saved', (_request, reply) => reply.view('page', {}))
  app.all('/', (_request, reply) => reply.handleForm(ticketForm, { view: 'page', onSuccess: (data) => saved.push(data) && '/saved' }))
  const tab = await open(await listen(app))
  await tab.waitFor(() => document.adoptedStyleSheets.length > 0)

  await tab.fill('Title', 'x')
  await tab.click({ label: 'bug' })
  await tab.waitForText('Say more.')
  await tab.waitForText('bug in docs')
  await tab.click({ label: 'bug in docs' })
  await tab.fill('Title', 'It breaks')
  await tab.waitFor(() => !document.querySelector('[aria-invalid]'))
  await tab.fill({ css: '#ticket_owner' }, '4999')
  await tab.waitForElement({ css: '[role=option]' })
  await tab.press('Enter')
  await tab.click({ button: 'Save' })
  await tab.waitForText('The ticket was saved')
  t.strictSame(saved, [{ title: 'It breaks', kind: 'bug', area: 'bug in docs', owner: people[4999] }])
})

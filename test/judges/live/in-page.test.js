// The judge counts any error in a page as a fault, so its own listeners must not throw one.
import { listen, turboApp } from '../../support/app.js'
import { browserTest, newPage } from '../../support/browser.js'
import { gate } from '../../support/gate.js'
import { watchForArrival } from './in-page.js'

const page = `<!doctype html><head><%~ turboScripts() %></head>
  <h1><%= it.title %></h1><form method="post" action="/tasks?answer=page"><button>Add</button></form>`

browserTest('the judge follows a submission whose form has left the page before its answer', async (t) => {
  const app = await turboApp(t, { templates: { 'page.eta': page } })
  const [received, answered] = [gate(), gate()]
  app.get('/:title', (request, reply) => reply.view('page', request.params))
  app.post('/tasks', async (request, reply) => {
    received.open()
    await answered
    return reply.redirect('/after', 303)
  })
  const tab = await newPage(t, `${await listen(app)}/before`)
  await tab.evaluate(watchForArrival)

  await tab.click('button')
  await received
  await tab.evaluate('document.querySelector("form").remove()')
  answered.open()

  await tab.waitForFunction('window.hasArrived')
  t.equal(await tab.textContent('h1'), 'after')
})

import { partial, stream } from 'fastify-turbo'
import { listen, turboApp } from '../support/app.js'
import { browserTest, newContext } from '../support/browser.js'

const templates = {
  'page.eta': `<!doctype html><html><head><title>Cart</title><%~ turboScripts() %></head><body><%~ turboStreamFrom('cart') %>
    <table><tbody id="cart"></tbody></table><div id="notes"><p>Empty</p></div><p id="count"></p><p id="last"></p>
    <form method="post"><button>Add</button></form></body></html>`,
  'count.eta': '<%= it.count %> in the cart',
  'added.eta': `\uFEFF<!-- One row, and what follows from it -->
    <TURBO-STREAM action='append' target=cart>
      <template><tr><td title="a > b"><%= it.name %><template><i>inert</i></template></td></tr></template>
    </TURBO-STREAM>
    <turbo-stream action="remove" targets="#notes > p" />
    <%~ stream.update('count', partial('count', { count: 1 })) %>`
}

browserTest('a stream template changes the page that sent the form once, and every other page too', async (t) => {
  const app = await turboApp(t, { templates })
  app.get('/', (_request, reply) => reply.view('page'))
  app.post('/', (_request, reply) => {
    const added = partial('added', { name: '<Tea>' })
    return reply.broadcast('cart', added, { toOthers: true }).turboStream(added)
  })
  const origin = await listen(app)
  const context = await newContext(t)
  const pages = [await context.newPage(), await context.newPage()]
  for (const page of pages) {
    await page.goto(origin)
    await page.locator('turbo-live-source[connected]').waitFor({ state: 'attached' })
  }

  await pages[1].getByText('Add').click()
  for (const page of pages) await page.getByText('1 in the cart').waitFor()
  // Once this has come, the sender has also had the broadcast that it must skip.
  await app.turbo.broadcast('cart', stream.update('last', 'Last'))
  for (const page of pages) {
    await page.getByText('Last').waitFor()
    t.same(await page.locator('#cart > tr > td').allTextContents(), ['<Tea>'])
    t.equal(await page.locator('#notes > p').count(), 0)
  }
})

import { randomUUID } from 'node:crypto'
import formbody from '@fastify/formbody'
import { html, partial, stream } from 'fastify-turbo'
import { bareApp, listen, turboApp, until } from '../support/app.js'
import { browserTest, newPage } from '../support/browser.js'
import { registerFlash } from '../support/replies.js'

const layout = `<% if (it.minimal && requestedFrame()) return it.body %><!doctype html>
<html lang="en"><head><title>Test</title><%~ it.scripts?.(turboScripts) ?? turboScripts() %><%~ turboMeta(it.meta) %></head>
<body><nav>Menu</nav><div id="flashes"><%~ turboFlashes() %></div><%~ it.body %></body></html>`

const templates = {
  'layout.eta': layout,
  'page.eta': "<% layout('layout') %><%~ it.content %>",
  'framed.eta': "<% layout('layout') %><%~ turboFrame('box', () => { %><%~ it.content %><% }) %>",
  'list.eta': '<%~ block(\'list\', () => { %><div id="list"><input id="note"><p><%= it.count %> items</p></div><% }) %><%~ it.content %><% layout(\'layout\') %>'
}
const form = (action, method = 'post') => html`<form action="${action}" method="${method}"><button>Go</button></form>`
const link = (href) => html`<a href="${href}">Go</a>`
const destination = html`<h1>Arrived</h1><div style="height: 300vh"></div><p id="far">Far</p>`

/** Opens `/`, which shows `content`. `hits` lists the requests that follow, and `/done` is somewhere to go. */
async function visit (t, view, content, routes, data) {
  const app = await turboApp(t, { templates })
  await registerFlash(app)
  await app.register(formbody)
  const hits = []
  app.addHook('onRequest', async ({ method, url }) => { if (!/^\/(_turbo|favicon)/.test(url)) hits.push(`${method} ${url}`) })
  app.get('/', (_request, reply) => reply.view(view, { content, ...data }))
  app.get('/done', (_request, reply) => reply.view('page', { content: destination, ...data }))
  routes(app)
  const origin = await listen(app)
  const page = await newPage(t, origin)
  await page.evaluate(() => { window.sameDocument = true })
  hits.length = 0
  return {
    page,
    origin,
    hits,
    // Without the pointer, which would have Turbo prefetch a link.
    go: () => page.getByText('Go', { exact: true }).press('Enter'),
    sees: (text) => page.getByText(text).waitFor(),
    stayed: () => page.evaluate(() => window.sameDocument === true)
  }
}

browserTest('a DELETE that is answered with a 302 is followed by a GET', async (t) => {
  const { go, sees, hits } = await visit(t, 'page', form('/item', 'delete'), (app) => {
    app.delete('/item', (_request, reply) => reply.redirect('/done'))
  })
  await go()
  await sees('Arrived')
  t.same(hits, ['DELETE /item', 'GET /done'])
})

for (const view of ['framed', 'page']) {
  for (const [method, control] of [['POST', form], ['GET', link]]) {
    browserTest(`after a ${method} from the ${view} view, turboRedirect() loads its anchor once, with the flash`, async (t) => {
      const { page, origin, go, sees, hits, stayed } = await visit(t, view, control('/leave'), (app) => {
        app.all('/leave', (request, reply) => {
          request.flash('success', 'Saved')
          return reply.turboRedirect('/done#far')
        })
      })
      await go()
      await sees('Saved')
      await page.waitForFunction(() => scrollY > innerHeight)
      t.same([page.url(), hits, await stayed()], [`${origin}/done#far`, [`${method} /leave`, 'GET /done'], true])
      await page.goBack()
      await page.getByText('Go', { exact: true }).waitFor()
      t.equal(page.url(), `${origin}/`)
    })
  }
}

browserTest('turboRedirect() to an anchor of the same page loads the page afresh', async (t) => {
  const data = { count: 1 }
  const { page, go, sees, hits } = await visit(t, 'list', form('/add'), (app) => {
    app.post('/add', (_request, reply) => {
      data.count++
      return reply.turboRedirect('/#list')
    })
  }, data)
  await go()
  await sees('2 items')
  t.same([new URL(page.url()).hash, hits], ['#list', ['POST /add', 'GET /']])
})

browserTest('turboRedirect() goes from a frame to another origin, which is asked once', async (t) => {
  const other = bareApp(t)
  const asked = []
  other.all('/pay', (request, reply) => {
    asked.push(request.method)
    return reply.type('text/html').send('<h1>Pay here</h1>')
  })
  const url = `${await listen(other)}/pay`
  const { page, go, sees } = await visit(t, 'framed', form('/checkout'), (app) => {
    app.post('/checkout', (_request, reply) => reply.turboRedirect(url))
  })
  await go()
  await sees('Pay here')
  t.same([page.url(), asked], [url, ['GET']])
})

browserTest('resting the pointer on a link does not redirect; the click does', async (t) => {
  const { page, origin, sees, hits } = await visit(t, 'framed', link('/leave'), (app) => {
    app.get('/leave', (_request, reply) => reply.turboRedirect('/done#far'))
  })
  const prefetched = page.waitForResponse('**/leave')
  await page.hover('a')
  await prefetched
  await page.evaluate(() => new Promise((resolve) => setTimeout(resolve, 200)))
  t.same([page.url(), hits], [`${origin}/`, ['GET /leave']])
  await page.click('a')
  await sees('Arrived')
  t.same([page.url(), hits.filter((hit) => hit === 'GET /done').length], [`${origin}/done#far`, 1])
})

browserTest('the redirect works when the page script loads before Turbo', async (t) => {
  const scripts = (turboScripts) => String(turboScripts()).match(/<script.*?<\/script>/g).reverse().join('')
  const { go, sees, stayed } = await visit(t, 'framed', form('/leave'), (app) => {
    app.post('/leave', (_request, reply) => reply.turboRedirect('/done'))
  }, { scripts })
  await go()
  await sees('Arrived')
  t.ok(await stayed())
})

browserTest('the page script itself refuses a javascript: URL', async (t) => {
  const { page, go, sees } = await visit(t, 'page', form('/leave'), (app) => {
    app.post('/leave', (_request, reply) => reply.turboStream([
      stream.action('turbo_redirect', { attributes: { url: 'javascript:void 0' } }),
      stream.update('flashes', 'Applied')
    ]))
  })
  await page.evaluate(() => addEventListener('turbo:before-visit', () => { window.visited = true }))
  await go()
  await sees('Applied')
  t.notOk(await page.evaluate(() => window.visited))
})

browserTest('a login page takes over from a frame, loaded once and with its whole layout', async (t) => {
  const { page, origin, go, sees, hits, stayed } = await visit(t, 'framed', form('/edit'), (app) => {
    app.post('/edit', { onRequest: async (_request, reply) => reply.redirect('/login') }, () => 'secret')
    app.get('/login', (_request, reply) => reply.takeOverFrame().view('page', { content: 'Sign in', minimal: true }))
  })
  await go()
  await sees('Sign in')
  await sees('Menu')
  t.same([page.url(), hits, await stayed()], [`${origin}/login`, ['POST /edit', 'GET /login'], true])
})

browserTest('an error page takes over from a frame', async (t) => {
  const { page, go, sees, hits } = await visit(t, 'framed', form('/edit'), (app) => {
    app.setErrorHandler((_error, _request, reply) => reply.code(500).takeOverFrame().view('page', { content: 'Sorry' }))
    app.post('/edit', () => { throw new Error('broken') })
  })
  await go()
  await sees('Sorry')
  t.same([await page.locator('turbo-frame').count(), hits], [0, ['POST /edit']])
})

browserTest('a page with turboMeta({ reload: true }) takes over from a frame too', async (t) => {
  const { page, origin, go, sees } = await visit(t, 'framed', link('/login'), (app) => {
    app.get('/login', (_request, reply) => reply.view('page', { content: 'Sign in', meta: { reload: true } }))
  })
  await go()
  await sees('Sign in')
  t.equal(page.url(), `${origin}/login`)
})

for (const minimal of [false, true]) {
  browserTest(`a frame navigates in place with ${minimal ? 'a minimal' : 'the full'} layout`, async (t) => {
    const { page, origin, go, sees } = await visit(t, 'framed', link('/edit'), (app) => {
      app.get('/edit', (_request, reply) => reply.view('framed', { content: 'Editing', minimal }))
    })
    const response = page.waitForResponse('**/edit')
    await go()
    await sees('Editing')
    t.same([page.url(), (await (await response).text()).includes('Menu')], [`${origin}/`, !minimal])
  })
}

browserTest("a formatter morphs one block into the page and shows the route's flash, in place of its redirect", async (t) => {
  const { page, go, sees, hits } = await visit(t, 'list', form('/add'), (app) => {
    app.post('/add', (request, reply) => {
      request.flash('success', '<Added>')
      return reply.redirect('/done')
    })
    app.streamFormatter('POST /add', () => [stream.replace('list', partial('list#list', { count: 2 }), { morph: true }), stream.flashes()])
  }, { count: 1 })
  await page.evaluate(() => { document.getElementById('note').kept = true })
  await go()
  await sees('2 items')
  await sees('<Added>')
  t.same([await page.evaluate(() => document.getElementById('note').kept), hits], [true, ['POST /add']])
  await page.reload()
  t.equal(await page.innerText('#flashes'), '')
})

browserTest('the tab that sent the form obeys a refresh in the reply', async (t) => {
  const { go, hits } = await visit(t, 'page', form('/save'), (app) => {
    app.post('/save', (_request, reply) => reply.turboStream(stream.refresh()))
  })
  await go()
  await until(() => hits.length === 2)
  t.same(hits, ['POST /save', 'GET /'])
})

browserTest('Turbo runs under a strict CSP whose nonces change with each page', async (t) => {
  const { page, go, sees, stayed } = await visit(t, 'page', link('/done'), (app) => {
    app.addHook('onRequest', async (_request, reply) => {
      const { script, style } = reply.cspNonce = { script: randomUUID(), style: randomUUID() }
      reply.header('content-security-policy', `script-src 'nonce-${script}'; style-src 'nonce-${style}'`)
    })
  })
  t.equal(await page.evaluate(() => document.querySelector('style').sheet?.cssRules[0].selectorText), '.turbo-progress-bar')
  await go()
  await sees('Arrived')
  t.ok(await stayed())
})

// Turbo does not cancel a frame's load for a form's submission, so two replies can be on their way to one frame.
import { stream } from 'fastify-turbo'
import { browserTest } from '../../support/browser.js'
import { list, liveSite, shows, texts } from './site.js'

const versioned = { version: (task) => task.version }
const task = (id, version) => ({ id, version, title: `${id} v${version}` })

const side = (name) => `<turbo-frame id="side"><h2>${name}</h2>${list}
  <a href="/linked">Link</a><form method="post" action="/save"><button>Save</button></form></turbo-frame>`

async function openSite (t, resource, onSave) {
  const site = await liveSite(t, {
    body: '<turbo-frame id="side" src="/first"></turbo-frame>',
    head: '<%~ turboMeta({ prefetch: false }) %>',
    frames: { first: side('first'), linked: side('linked'), saved: side('saved') },
    data: { tasks: [task(1, 1), task(2, 1)] },
    resource,
    routes: (app, site) => app.post('/save', (_request, reply) => {
      onSave?.(site, reply)
      return reply.redirect('/saved', 303)
    })
  })
  const page = await site.open()
  await shows(page, 'h2', ['first'])

  /** Resolves once the app has read its data, and gives a function that lets the reply go and waits for its render. */
  async function begin (name) {
    const hold = site.hold(`/${name}`)
    await page.click(name === 'linked' ? 'a' : 'button')
    await hold.reached
    return async () => {
      hold.release()
      await shows(page, 'h2', [name])
    }
  }
  return { site, page, begin }
}

const orders = [['linked', 'saved'], ['saved', 'linked']]

for (const [kind, resource] of [['with versions', versioned], ['without versions', {}]]) {
  for (const asked of orders) {
    for (const answered of orders) {
      browserTest(`both replies show the updates that came meanwhile, ${kind}: asked ${asked}, answered ${answered}`, async (t) => {
        const { site, page, begin } = await openSite(t, resource)
        const finish = {}
        finish[asked[0]] = await begin(asked[0])
        site.data.tasks = [task(1, 1)]
        site.tasks.removed(task(2, 1))
        await site.delivered(page)

        finish[asked[1]] = await begin(asked[1])
        site.data.tasks = [task(1, 2), task(3, 1)]
        site.tasks.updated(task(1, 2))
        site.tasks.created(task(3, 1))
        await site.delivered(page)

        for (const name of answered) {
          await finish[name]()
          t.strictSame(await texts(page, 'li'), ['1 v2', '3 v1'], name)
        }
        t.equal(site.renders, 1)
      })
    }
  }
}

browserTest("a slow load does not take away the user's own change, whose broadcast the page has skipped", async (t) => {
  const { site, page, begin } = await openSite(t, versioned, (site, reply) => {
    site.data.tasks.push(task(3, 1))
    site.tasks.created(task(3, 1), { reply, toOthers: true })
  })
  const finishLoad = await begin('linked')
  await page.click('button')
  await shows(page, 'h2', ['saved'])
  await site.delivered(page)
  await finishLoad()
  t.ok(await shows(page, 'li', ['1 v1', '2 v1', '3 v1']))
})

browserTest('a slow load does not undo the reload that has overtaken it', async (t) => {
  const { site, page } = await openSite(t, {})
  // Any route turns off the browser's cache, which would make the second request for a URL wait for the first.
  await page.route('/unused', (route) => route.abort())
  const hold = site.hold('/linked')
  await page.click('a')
  await hold.reached
  site.data.tasks = [task(1, 2)]
  await site.send(stream.reload('side'))
  await shows(page, 'li', ['1 v2'])

  await page.evaluate("addEventListener('turbo:frame-render', () => { window.hasRendered = true })")
  hold.release()
  await page.waitForFunction('window.hasRendered')
  t.ok(await shows(page, 'li', ['1 v2']))
})

browserTest('a prefetched reply that comes after its load was cancelled shows the updates that came meanwhile', async (t) => {
  const links = (name) => `<turbo-frame id="side"><h2>${name}</h2>${list}
    <a id="slow" href="/slow">Slow</a> <a id="quick" href="/quick" data-turbo-prefetch="false">Quick</a></turbo-frame>`
  const site = await liveSite(t, {
    body: links('first'),
    frames: { slow: links('slow'), quick: links('quick') },
    data: { tasks: [task(1, 1)] }
  })
  const page = await site.open()
  const slow = site.hold('/slow')
  await page.hover('#slow')
  await slow.reached
  await page.click('#slow')
  site.data.tasks = [task(1, 2)]
  site.tasks.updated(task(1, 2))
  await site.delivered(page)

  await page.click('#quick')
  await shows(page, 'h2', ['quick'])
  slow.release()
  await shows(page, 'h2', ['slow'])
  t.strictSame(await texts(page, 'li'), ['1 v2'])
})

import fp from 'fastify-plugin'
import turbo, { stream } from 'fastify-turbo'
import t from 'tap'
import { isConnected } from '../browser/live-app.js'
import { shows } from '../browser/live/site.js'
import { bareApp, folder, listen, turboApp, until } from '../support/app.js'
import { browserTest, newPage } from '../support/browser.js'
import { examples } from '../support/docs.js'
import { hubPath, subscribe } from '../support/hub.js'

const { run, templates } = examples('docs/presence.md')
const signIn = async (request) => { request.user = { id: request.headers.user, name: request.headers.user?.toUpperCase() } }
const pageOf = (t, url, user) => newPage(t, url, { extraHTTPHeaders: { user } })

browserTest('presence.md: pages show who is on their board, through visits and reloads with no flicker', async (t) => {
  const fastify = bareApp(t)
  fastify.addHook('onRequest', signIn)
  // On a busy machine, a reload can take longer than a user lingers by default.
  const patientTurbo = fp(async (app, options) => {
    await app.register(turbo, { ...options, mercure: { presence: { linger: 12 } } })
  })
  await run('presence', { fastify, turbo: patientTurbo, views: folder(t, templates) })
  const origin = await listen(fastify)
  const ann = await pageOf(t, `${origin}/boards/7`, 'ann')
  const bob = await pageOf(t, `${origin}/boards/7`, 'bob')
  await shows(await pageOf(t, `${origin}/boards/8`, 'cy'), '#online', ['CY'])
  await shows(ann, '#online', ['ANN, BOB'])

  await ann.evaluate(`window.lists = []
    document.addEventListener('turbo:after-stream-render', () => lists.push(online.textContent.trim()))`)
  await bob.evaluate('Turbo.visit("?again")')
  await bob.waitForURL(/again/)
  await bob.reload()
  await isConnected(bob)
  await shows(bob, '#online', ['ANN, BOB'])
  const dee = await pageOf(t, `${origin}/boards/7`, 'dee')
  await shows(ann, '#online', ['ANN, BOB, DEE'])
  await dee.close()
  await until(async () => (await fastify.turbo.whoIsOn(['board', 7])).length === 2, 60000)
  await shows(ann, '#online', ['ANN, BOB'])
  t.strictSame(await ann.evaluate('lists'), ['ANN, BOB, DEE', 'ANN, BOB'])
})

browserTest('presence.md: a removed member hears no more of that board, and keeps their other topic', async (t) => {
  const members = new Set(['ann', 'bob'])
  const fastify = await turboApp(t, {
    templates: {
      'page.eta': `<head><%~ turboScripts() %></head><%~ turboStreamFrom(['board', 7], 'news') %>
        <ul><li id="member_ann">ann</li><li id="member_bob">bob</li></ul><p id="news"></p>`
    },
    identify: (request) => request.headers.user,
    live: { authorize: (request, topic) => topic === 'news' || members.has(request.headers.user) }
  })
  let renders = 0
  fastify.get('/', (_request, reply) => reply.view('page', { renders: renders++ }))
  await run('disconnect', { fastify, boards: { removeMember: async (_id, user) => members.delete(user) } })
  const origin = await listen(fastify)
  const pages = [await pageOf(t, origin, 'ann'), await pageOf(t, origin, 'bob')]
  await Promise.all(pages.map((page) => isConnected(page)))

  await fastify.inject({ method: 'DELETE', url: '/boards/7/members/bob' })
  await fastify.turbo.disconnect('ann')
  await fastify.turbo.broadcast('news', stream.update('news', 'later'))
  for (const page of pages) await shows(page, '#news', ['later'])
  await shows(pages[0], 'li', ['ann'])
  t.strictSame([await pages[1].locator('li').allTextContents(), renders], [['ann', 'bob'], 2])
})

t.test('presence.md: a cookie that names its user ends with a disconnect', async (t) => {
  const fastify = await turboApp(t)
  fastify.get('/', { onRequest: signIn }, async (request, reply) => run('cookie', { request, reply }, '"set"'))
  const url = `${await listen(fastify)}${hubPath}?topic=orders`
  const [cookie] = String((await fastify.inject({ url: '/', headers: { user: 'ann' } })).headers['set-cookie']).split(';')
  const feed = await subscribe(t, url, { cookie })
  await fastify.turbo.disconnect('ann')
  await until(() => feed.response.closed)
  t.strictSame([feed.status, (await subscribe(t, url, { cookie })).status], [200, 401])
})

import { setTimeout as sleep } from 'node:timers/promises'
import { until } from '../support/app.js'
import { browserTest } from '../support/browser.js'
import { embeddedHub, freePort, protocols, secret } from '../support/hub.js'
import { isConnected, items, itemsUpTo, liveApp } from './live-app.js'

const renewals = (site) => site.count(/^POST \/_turbo\/live/)
const afterRenewals = (site, count, from = renewals(site)) => until(() => renewals(site) >= from + count, 30000)

for (const protocol of protocols) {
  browserTest(`${protocol}: a page outlives its token with no refresh, gap or repeat, even with no history`, async (t) => {
    const site = await liveApp(t, { mercure: { protocol, limits: { historyCount: protocol === '0.x' ? 0 : 1000 } }, live: { tokenLifetime: 5 } })
    const page = await site.open()
    await page.evaluate("addEventListener('turbo:live-disconnect', () => { window.dropped = true })")
    await until(async () => {
      await site.say('a', `${site.said.length}`)
      return renewals(site) > 3
    }, 30000)
    await site.say('a', 'end')
    t.strictSame(await itemsUpTo(page, 'end'), site.said.map(({ text }) => text))
    t.strictSame([site.pageLoads(), await page.evaluate('window.dropped')], [1, undefined])
  })
}

browserTest('it resumes from its cursor after a cut, a 401 and a 5xx, from the hub or the app', async (t) => {
  const site = await liveApp(t)
  for (const [status, route] of [[401, /well-known/], [503, /well-known/], [401, /_turbo\/live/], [500, /_turbo\/live/]]) {
    const page = await site.open()
    const [loads, tries] = [site.pageLoads(), site.count(route)]
    site.fail = ({ url }) => route.test(url) && status
    site.app.server.closeAllConnections()
    await isConnected(page, false)
    const text = `${status} ${route}`
    await site.say('a', text)
    await until(() => site.count(route) >= tries + 2)
    site.fail = undefined
    t.strictSame([await itemsUpTo(page, text), site.pageLoads()], [site.said.map(({ text }) => text), loads])
    await page.close()
  }
})

for (const [kind, mercure] of [['the same secret', { jwt: { secret } }], ['a new random secret', {}]]) {
  browserTest(`after each restart with ${kind}, the page refreshes once and keeps what was typed`, async (t) => {
    const site = await liveApp(t, { mercure })
    const page = await site.open('/#list')
    await page.getByText('open frame').click()
    await page.fill('#in-frame', 'in a frame')
    await page.fill('[name=note]', 'a note')
    await page.check('[name=flag]')
    await page.selectOption('select', 'y')
    await page.fill('[name=text]', 'half typed')

    for (const round of [1, 2]) {
      await site.app.close()
      site.said.push({ topic: 'a', text: `missed ${round}` })
      await site.start()
      await itemsUpTo(page, `missed ${round}`)
      await site.say('a', `live ${round}`)
      t.strictSame(await itemsUpTo(page, `live ${round}`), site.said.map(({ text }) => text))
      await until(() => site.app.mercure.subscribers.some((topics) => topics.includes('framed')))
      t.equal(site.pageLoads(), 1 + round)
    }
    t.strictSame(await page.evaluate("[...new FormData(form).values(), document.activeElement.name, document.getElementById('in-frame').value]"), ['half typed', 'a note', 'on', 'y', 'text', 'in a frame'])
    t.equal(await page.inputValue('#untouched'), '3', 'what was not typed in is refreshed')
  })
}

browserTest('past live.maxAge the page is refreshed, and stays live', async (t) => {
  const site = await liveApp(t, { live: { tokenLifetime: 2, maxAge: 2 } })
  const page = await site.open()
  await until(() => site.pageLoads() === 3, 30000)
  await site.say('a', 'end')
  t.strictSame(await itemsUpTo(page, 'end'), ['end'])
})

browserTest('a page that a refresh cannot mend is refreshed once, and never loops', async (t) => {
  const setUp = (scope) => scope.addHook('onSend', async (_request, _reply, page) => page.replace(/signed="./, 'signed="_'))
  const site = await liveApp(t, { setUp })
  await site.open('/', { connected: false })
  await afterRenewals(site, 5, 0)
  t.equal(site.pageLoads(), 2)
})

browserTest('after logout or lost access nothing new arrives, and signing in again resumes', async (t) => {
  let allowed = true
  const site = await liveApp(t, { live: { tokenLifetime: 2, authorize: () => allowed } })
  const page = await site.open()
  const signIn = (value) => page.context().addCookies([{ name: 'user', value, url: site.origin }])
  const losses = [
    [() => page.context().clearCookies(), () => signIn('ann')],
    [() => signIn('bob'), () => signIn('ann')],
    [() => { allowed = false }, () => { allowed = true }]
  ]
  for (const [index, [lose, regain]] of losses.entries()) {
    await afterRenewals(site, 2)
    await lose()
    await isConnected(page, false)
    await until(() => site.app.mercure.subscribers.length === 0)
    await site.say('a', `secret ${index}`)
    await afterRenewals(site, 1)
    t.notOk((await items(page)).includes(`secret ${index}`))
    await regain()
    await itemsUpTo(page, `secret ${index}`)
  }
  t.equal(site.pageLoads(), 1)
})

browserTest('sign-in in an encapsulated scope works through routes.onRequest, and without it the log says so', async (t) => {
  const signIn = async (request) => { request.user = /user=(\w+)/.exec(request.headers.cookie)?.[1] }
  const options = { identify: (request) => request.user, setUp: (scope) => scope.addHook('onRequest', signIn) }
  const broken = await liveApp(t, options)
  await broken.open('/', { connected: false })
  t.match(await until(() => broken.app.logs.find(({ level }) => level === 40)), { code: 'TURBO_IDENTITY_MISMATCH', msg: /routes\.onRequest/ })

  const site = await liveApp(t, { ...options, routes: { onRequest: signIn } })
  const page = await site.open()
  await site.say('a', 'end')
  t.strictSame(await itemsUpTo(page, 'end'), ['end'])
})

browserTest("two apps behind a hub on another domain deliver to each other's pages, through an outage of the hub", async (t) => {
  const port = await freePort()
  const said = []
  const mercure = { url: `http://127.0.0.1:${port}`, publicUrl: `http://localhost:${port}`, jwt: { secret } }
  const sites = [await liveApp(t, { mercure, said }), await liveApp(t, { mercure, said })]
  const startHub = () => embeddedHub(t, { cors: sites.map(({ origin }) => origin) }, { port })
  const hub = await startHub()

  // The first app's cursor is older than this update of the second, which its page already shows.
  await sites[0].say('a', 'old 0')
  await sites[1].say('a', 'old 1')
  await sleep(5)
  sites[0].afterRead = () => sites[1].say('a', 'between')
  const pages = [await sites[0].open(), await sites[1].open()]
  sites[0].afterRead = undefined
  for (const [index, site] of sites.entries()) await site.say('a', `from ${index}`)
  for (const page of pages) t.strictSame(await itemsUpTo(page, 'from 1'), ['old 0', 'old 1', 'between', 'from 0', 'from 1'])

  await hub.app.close()
  for (const page of pages) await isConnected(page, false)
  said.push({ topic: 'a', text: 'never published' })
  await startHub()
  for (const page of pages) await itemsUpTo(page, 'never published')
  await sites[0].say('a', 'end')
  for (const page of pages) t.strictSame(await itemsUpTo(page, 'end'), said.map(({ text }) => text))
  t.strictSame(sites.map((site) => site.pageLoads()), [2, 2])
})

import { once } from 'node:events'
import { connect, createServer } from 'node:net'
import { setTimeout as sleep } from 'node:timers/promises'
import { stream } from 'fastify-turbo'
import { Update } from 'fastify-turbo/mercure'
import { until } from '../support/app.js'
import { browserTest } from '../support/browser.js'
import { secret } from '../support/hub.js'
import { isConnected, itemsUpTo, liveApp } from './live-app.js'

const settled = (page) => page.waitForFunction('!document.documentElement.hasAttribute("aria-busy")')

browserTest("a tab's own refresh does not swallow another's", async (t) => {
  const site = await liveApp(t, { broadcasts: { debounce: 0 }, extra: '<form method="post" action="/refresh"><button>Go</button></form>' })
  const page = await site.open()
  await page.getByText('Go', { exact: true }).click()
  t.strictSame(await itemsUpTo(page, 'theirs'), ['theirs'])
})

browserTest('a stream that dies without a word does not hide what was lost', async (t) => {
  const site = await liveApp(t, { live: { tokenLifetime: 6 }, mercure: { jwt: { secret } } })
  const links = []
  const proxy = createServer((client) => {
    const server = connect(new URL(site.origin).port, '127.0.0.1')
    const link = { client }
    links.push(link)
    client.on('data', (data) => { link.isStream ||= data.includes('GET /.well-known') }).on('error', () => {}).pipe(server)
    server.on('data', (data) => link.dead || client.write(data)).on('error', () => {}).on('close', () => link.dead || client.destroy())
  })
  t.teardown(() => { proxy.close(); for (const { client } of links) client.destroy() })
  await once(proxy.listen(0, '127.0.0.1'), 'listening')
  const page = await (await site.visitor()).newPage()
  await page.goto(`http://127.0.0.1:${proxy.address().port}`)
  await isConnected(page)

  for (const link of links) link.dead = link.isStream
  await site.say('a', 'lost')
  await site.app.close()
  await site.start()
  t.strictSame([await itemsUpTo(page, 'lost'), site.pageLoads()], [['lost'], 2])
})

browserTest('a refresh after a restart waits until the page is served again', async (t) => {
  const site = await liveApp(t)
  const page = await site.open()
  await page.fill('textarea', 'typed')
  await site.app.close()
  site.fail = ({ url }) => url === '/' && 503
  site.said.push({ topic: 'a', text: 'missed' })
  await site.start()
  await until(() => site.pageLoads() >= 3)
  site.fail = undefined
  t.strictSame([await itemsUpTo(page, 'missed'), await page.inputValue('textarea')], [['missed'], 'typed'])
})

browserTest('a source in a permanent element outlives a restart', async (t) => {
  const site = await liveApp(t, { extra: "<div id='bell' data-turbo-permanent><%~ turboStreamFrom('bell') %></div>" })
  const page = await site.open()
  await site.app.close()
  await site.start()
  await until(() => site.app.mercure.subscribers.some((topics) => topics.includes('bell')))
  await site.say('bell', 'ring')
  t.strictSame([await itemsUpTo(page, 'ring'), site.pageLoads()], [['ring'], 2])
})

browserTest('what was missed while signed out is caught up, even if a public source kept the stream moving', async (t) => {
  const site = await liveApp(t, { live: { tokenLifetime: 2 }, extra: "<%~ turboStreamFrom('news', { public: true }) %>" })
  const page = await site.open()
  await page.context().clearCookies()
  await until(() => String(site.app.mercure.subscribers) === 'news')
  await site.say('a', 'while out')
  await site.say('news', 'headline', undefined, { public: true })
  t.strictSame(await itemsUpTo(page, 'headline'), ['headline'])
  await page.context().addCookies([{ name: 'user', value: 'ann', url: site.origin }])
  t.strictSame(await itemsUpTo(page, 'while out'), ['while out'])
})

browserTest('Back from a frame that advanced the URL repeats nothing', async (t) => {
  const site = await liveApp(t)
  const page = await site.open()
  await page.evaluate("document.getElementById('frame').dataset.turboAction = 'advance'")
  await site.say('a', 'one')
  await itemsUpTo(page, 'one')
  // The URL changes some repaints before Turbo makes the visit that goes with it.
  await page.evaluate(() => addEventListener('turbo:load', () => { window.loadedPath = location.pathname }))
  await page.getByText('open frame').click()
  await page.waitForFunction(() => window.loadedPath === '/frame')
  await settled(page)
  await page.goBack()
  await page.getByText('open frame').waitFor()
  await site.say('a', 'end')
  t.strictSame(await itemsUpTo(page, 'end'), ['one', 'end'])
})

browserTest('Back is not stale after a refresh that Turbo dropped during the visit', async (t) => {
  const site = await liveApp(t)
  const page = await site.open()
  site.afterRead = async () => {
    site.afterRead = undefined
    site.said.push({ topic: 'a', text: 'new' })
    await site.app.turbo.broadcast('a', stream.refresh())
    await sleep(600)
  }
  await page.getByText('to [b]').click()
  await page.locator('h1:text-is("b")').waitFor()
  await settled(page)
  await page.goBack()
  t.strictSame(await itemsUpTo(page, 'new'), ['new'])
})

browserTest("Back is not stale after an update with an id of the app's own", async (t) => {
  const site = await liveApp(t)
  const page = await site.open()
  await site.app.mercure.publish(new Update('a', { n: 1 }, { id: 'order-1' }))
  await page.locator('[cursor=order-1]').waitFor({ state: 'attached' })
  await page.getByText('to [a]').click()
  await page.waitForURL('**next')
  await settled(page)
  await site.say('a', 'one')
  await itemsUpTo(page, 'one')
  await page.evaluate("document.querySelector('h1').textContent = 'second page'")
  await page.goBack()
  await page.locator('h1:text-is("a")').waitFor()
  t.strictSame(await itemsUpTo(page, 'one'), ['one'])
})

import { readFileSync } from 'node:fs'
import { gzipSync } from 'node:zlib'
import helmet from '@fastify/helmet'
import { stream } from 'fastify-turbo'
import { Update } from 'fastify-turbo/mercure'
import t from 'tap'
import { until } from '../support/app.js'
import { browserTest } from '../support/browser.js'
import { isConnected, items, itemsUpTo, liveApp, setVisible } from './live-app.js'

const connections = (site) => site.app.mercure.subscribers.map((topics) => topics.sort().join('+')).sort()
const connectedTo = (site, ...expected) => until(() => String(connections(site)) === String(expected))

async function follow (page, topics) {
  await page.getByText(`to [${topics}]`, { exact: true }).click()
  await page.waitForURL(`**/?topics=${topics}&next`)
  await page.waitForFunction('!document.documentElement.hasAttribute("aria-busy")')
}

t.test('the page script is under 12 KB gzipped, and the part that only live pages load is under 16 KB', async (t) => {
  for (const [name, budget] of [['page', 12000], ['live', 16000]]) {
    const size = gzipSync(readFileSync(new URL(`../../dist/plugin/browser/${name}.min.js`, import.meta.url))).length
    t.ok(size < budget, `${name} is ${size} bytes`)
  }
})

browserTest('sources share one connection, which follows Drive, frames and morphs', async (t) => {
  const site = await liveApp(t)
  const page = await site.open('/?topics=a,b,a')
  t.strictSame(connections(site), ['a+b'])
  await follow(page, 'a,b')
  await site.app.turbo.broadcast('a', stream.refresh({ method: 'morph' }))
  await until(() => site.pageLoads() === 3)
  await page.waitForFunction('!document.documentElement.hasAttribute("aria-busy")')
  await site.say('b', '1')
  t.strictSame(await itemsUpTo(page, '1'), ['1'])
  t.equal(site.count(/well-known/), 1, 'a page that wants the same keeps the connection')
  t.equal(await page.locator('turbo-live-source[connected]').count(), 2)

  await follow(page, 'b')
  await connectedTo(site, 'b')
  await page.getByText('open frame').click()
  await connectedTo(site, 'b+framed')
  await site.say('a', 'not here')
  await site.say('framed', '2')
  t.strictSame(await itemsUpTo(page, '2'), ['1', '2'])
  await page.getByText('close frame').click()
  await connectedTo(site, 'b')
  await follow(page, '')
  await connectedTo(site)
})

browserTest("an update between the handler's read and the connection is applied, once", async (t) => {
  const site = await liveApp(t)
  const sayLate = (topic, text) => { site.afterRead = () => site.say(topic, text) }
  sayLate('a', 'first load')
  const page = await site.open()
  t.strictSame(await itemsUpTo(page, 'first load'), ['first load'])

  // The old page gets this one, and is then replaced by a page that was read before it.
  site.afterRead = async () => {
    await site.say('a', 'visit')
    await itemsUpTo(page, 'visit')
  }
  await follow(page, 'a')
  site.afterRead = async () => {
    await site.say('framed', 'frame')
    await site.say('a', 'beside the frame')
  }
  await itemsUpTo(page, 'visit')
  await isConnected(page)
  await page.getByText('open frame').click()
  await itemsUpTo(page, 'frame')
  await site.say('a', 'end')
  t.strictSame((await itemsUpTo(page, 'end')).sort(), ['beside the frame', 'end', 'first load', 'frame', 'visit'])
  t.equal(site.pageLoads(), 2)
})

browserTest("Back shows Turbo's cached page, which then catches up", async (t) => {
  const site = await liveApp(t)
  const page = await site.open()
  await site.say('a', 'before')
  await itemsUpTo(page, 'before')
  await follow(page, 'b')
  await connectedTo(site, 'b')
  await site.say('a', 'while away')
  await page.goBack()
  t.strictSame(await itemsUpTo(page, 'while away'), ['before', 'while away'])
  t.equal(site.pageLoads(), 2)
})

browserTest('two tabs of one visitor keep their own private topics, and toOthers skips just the sender', async (t) => {
  const site = await liveApp(t, { live: { tokenLifetime: 2 } })
  const context = await site.visitor()
  const [sender, sibling, other] = [await site.open('/', { context }), await site.open('/', { context }), await site.open('/?topics=b', { context })]
  await until(() => site.count(/POST \/_turbo/) > 6)
  await sender.fill('[name=text]', 'from a tab')
  await sender.click('button')
  await itemsUpTo(sibling, 'from a tab')
  for (const topic of ['a', 'b']) await site.say(topic, `end ${topic}`)
  t.strictSame([await itemsUpTo(sender, 'end a'), await itemsUpTo(sibling, 'end a'), await itemsUpTo(other, 'end b')], [['end a'], ['from a tab', 'end a'], ['end b']])
})

browserTest("a broadcast refresh keeps what others have typed, while the sender's form is cleared", async (t) => {
  const site = await liveApp(t)
  const [sender, other] = [await site.open(), await site.open()]
  for (const page of [sender, other]) await page.fill('[name=text]', 'typed')
  site.said.push({ topic: 'a', text: 'saved' })
  site.afterRead = () => site.app.turbo.flushBroadcasts().then(() => new Promise((resolve) => setTimeout(resolve, 400)))
  await sender.click('[type=submit]')
  for (const page of [sender, other]) await itemsUpTo(page, 'saved')
  t.strictSame([await sender.inputValue('[name=text]'), await other.inputValue('[name=text]'), site.pageLoads()], ['', 'typed', 4])
})

browserTest('eight tabs do not freeze an HTTP/1.1 app, and each catches up when it is seen', async (t) => {
  const site = await liveApp(t)
  const context = await site.visitor()
  const tabs = []
  for (let count = 0; count < 8; count++) {
    if (count > 0) await setVisible(tabs.at(-1), false)
    tabs.push(await site.open('/', { context }))
  }
  await until(() => connections(site).length <= 3)
  await site.say('a', 'news')
  let shown = tabs.at(-1)
  for (const tab of tabs) {
    await setVisible(shown, false)
    await setVisible(shown = tab, true)
    t.strictSame(await itemsUpTo(tab, 'news'), ['news'])
  }
  t.equal(site.pageLoads(), 8)
})

browserTest('a lone tab lets go after a minute out of sight', async (t) => {
  const site = await liveApp(t)
  const context = await site.visitor()
  await context.clock.install()
  const page = await site.open('/', { context })
  await setVisible(page, false)
  await context.clock.fastForward(50000)
  t.strictSame(connections(site), ['a'])
  await context.clock.fastForward(11000)
  await connectedTo(site)
  await site.say('a', 'news')
  await setVisible(page, true)
  t.strictSame(await itemsUpTo(page, 'news'), ['news'])
})

browserTest('under a strict CSP it tells of its state and of each rendered stream, and applies only streams', async (t) => {
  const directives = { defaultSrc: ["'none'"], scriptSrc: ["'strict-dynamic'"], styleSrc: ["'self'"], connectSrc: ["'self'"] }
  const setUp = (scope) =>
    scope.register(helmet, { enableCSPNonces: true, contentSecurityPolicy: { useDefaults: false, directives } })
  const site = await liveApp(t, { setUp })
  const context = await site.visitor()
  await context.addInitScript(() => {
    window.heard = []
    for (const name of ['turbo:live-connect', 'turbo:live-disconnect', 'turbo:after-stream-render']) {
      addEventListener(name, () => window.heard.push(`${name} ${document.querySelectorAll('li').length}`))
    }
    addEventListener('securitypolicyviolation', (event) => event.effectiveDirective.startsWith('style') || window.heard.push(event.effectiveDirective))
  })
  const page = await site.open('/', { context })
  t.match((await page.request.get(site.origin)).headers()['content-security-policy'], /script-src 'strict-dynamic' 'nonce-/)
  const named = new Update('a', await site.app.turbo.renderStreams(stream.append('list', 'named')), { id: 'once', type: 'custom' })
  for (const update of [new Update('a', { json: '<li>' }), named, named]) await site.app.mercure.publish(update)
  await page.getByText('named').waitFor()
  await site.say('a', 'end')
  await itemsUpTo(page, 'end')
  await site.app.close()
  await isConnected(page, false)
  t.strictSame([await items(page), await page.textContent('#list')], [['end'], 'namedend'])
  t.strictSame(await page.evaluate('heard'), ['turbo:live-connect 0', 'turbo:after-stream-render 0', 'turbo:after-stream-render 1', 'turbo:live-disconnect 1'])
})

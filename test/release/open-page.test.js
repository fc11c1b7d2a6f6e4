// A page may outlive a deploy. Here the page and its script are the release's, and the server is today's.
import { createHash } from 'node:crypto'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { html, stream } from 'fastify-turbo'
import t from 'tap'
import { listen, turboApp, until } from '../support/app.js'
import { browserTest, newPage } from '../support/browser.js'
import { embeddedHub, freePort } from '../support/hub.js'
import { signedListsIn, trade } from '../support/token-route.js'
import { identify, secret, setUps } from './fixtures/site.js'

const fixtures = join(import.meta.dirname, 'fixtures')
const pageOf = (name) => readFileSync(join(fixtures, `${name}.html`), 'utf8')
const releasedScript = readFileSync(join(fixtures, 'page.min.js'))
// By its hash, this path is in the pages only if the script is the one that they were rendered with.
const releasedScriptPath = `/_turbo/scripts/${createHash('sha256').update(releasedScript).digest('hex').slice(0, 12)}/page.js`

// The pages get older every day.
const maxAge = 60 * 365 * 86400
const tokenLifetime = 8
const patience = 45000

/**
 * Today's app, with the set-up under which the release rendered the page of this name. It gives that page to the first
 * request, as the release did before the deploy, and its script to any, as the browser's cache would.
 */
async function deployedSite (t, name) {
  const port = await freePort()
  const origin = `http://127.0.0.1:${port}`
  const hub = name === 'external' ? await embeddedHub(t, { jwt: { secret }, cors: origin }) : undefined
  const app = await turboApp(t, { views: fixtures, identify, live: { maxAge, tokenLifetime }, ...setUps[name](hub?.url) })
  const say = (topic, text, options) => app.turbo.broadcast(topic, stream.append('list', html`<li>${text}</li>`), options)
  const site = { app, origin, say, pageRequests: 0, servedReleasedScript: false, withholdsPage: false }

  app.addHook('onRequest', async (request, reply) => {
    if (request.url !== releasedScriptPath) return
    site.servedReleasedScript = true
    return reply.type('text/javascript').send(releasedScript)
  })
  app.get('/', (_request, reply) => {
    site.pageRequests++
    if (site.pageRequests === 1) return reply.type('text/html').send(pageOf(name))
    if (site.withholdsPage) return reply.code(204).send()
    return reply.view('page', { heading: 'Rendered today' })
  })
  await listen(app, port)
  return site
}

async function openAsAnn (t, site) {
  const page = await newPage(t)
  page.setDefaultTimeout(patience)
  await page.context().addCookies([{ name: 'user', value: 'ann', url: site.origin }])
  await page.goto(site.origin)
  t.ok(site.servedReleasedScript, "the page runs the release's script")
  return page
}

const bothConnected = (page) => page.locator('turbo-live-source[connected]').nth(1).waitFor({ state: 'attached' })

async function itemsUpTo (page, last) {
  await page.getByText(last, { exact: true }).waitFor()
  return page.locator('#list li').allTextContents()
}

/** A refresh may load today's script afresh, and an update for the page that is leaving would be lost with it. */
async function becomesLiveAgain (t, site, page) {
  await page.getByText('Rendered today').waitFor()
  const arrives = until(async () => {
    await site.say(['board', 7], 'After the refresh')
    return page.getByText('After the refresh').first().waitFor({ timeout: 500 }).then(() => true, () => false)
  }, patience)
  await t.resolves(arrives, "today's page takes over, and is live")
}

for (const name of Object.keys(setUps)) {
  t.test(`${name}: the release's topic lists are granted to their user, and to no other`, async (t) => {
    const { app } = await deployedSite(t, name)
    const lists = signedListsIn(pageOf(name))
    t.strictSame((await trade(app, lists, { headers: { cookie: 'user=ann' } })).verdicts, ['granted', 'granted'])
    t.strictSame((await trade(app, lists, { headers: { cookie: 'user=bob' } })).verdicts, ['denied', 'granted'])
  })

  browserTest(`${name}: the release's page gets streams, renews its token and obeys a refresh`, async (t) => {
    const site = await deployedSite(t, name)
    // A new embedded hub does not know the page's cursor, so the script fetches the page to catch up. An answer that
    // is no page makes it stay as it is, which keeps the release's script under test.
    site.withholdsPage = true
    const page = await openAsAnn(t, site)
    await bothConnected(page)
    const firstTokenEnd = Date.now() + tokenLifetime * 1000
    await page.evaluate(() => {
      window.disconnections = 0
      addEventListener('turbo:live-disconnect', () => window.disconnections++)
    })

    await site.say(['board', 7], 'Private')
    await itemsUpTo(page, 'Private')
    await site.say('news', 'Public', { public: true })
    t.strictSame(await itemsUpTo(page, 'Public'), ['Private', 'Public'])

    await until(() => Date.now() > firstTokenEnd, patience)
    await site.say(['board', 7], 'With a new token')
    t.strictSame(await itemsUpTo(page, 'With a new token'), ['Private', 'Public', 'With a new token'])
    t.equal(await page.textContent('h1'), 'Rendered by the release')
    t.equal(await page.evaluate(() => window.disconnections), 0, 'it renewed in time')
    t.equal(site.pageRequests, name === 'external' ? 1 : 2, 'renewing made it ask for no page')

    site.withholdsPage = false
    await site.app.turbo.broadcast(['board', 7], stream.refresh())
    await becomesLiveAgain(t, site, page)
  })
}

browserTest("the release's page catches up by itself when the deploy has restarted its embedded hub", async (t) => {
  const site = await deployedSite(t, 'embedded-0.x')
  await becomesLiveAgain(t, site, await openAsAnn(t, site))
})

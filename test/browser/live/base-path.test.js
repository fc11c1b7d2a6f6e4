import { html, stream } from 'fastify-turbo'
import { browserTest } from '../../support/browser.js'
import { liveSite } from './site.js'

browserTest("a user's path in a broadcast stays on the site, though it looks like the stand-in for a base path", async (t) => {
  const site = await liveSite(t, { body: '<p id="links"></p>', basePath: () => '' })
  const page = await site.open()
  const paths = ['/_turbo-base/..javascript:alert(1)', '/_turbo-base/..//elsewhere.example', '/_turbo-base/../tasks']
  await site.send(stream.update('links', html`${paths.map((path) => html`<a href="${path}">link</a>`)}`))
  await site.delivered(page)
  const links = await page.$$eval('#links a', (all) => all.map(({ origin, pathname }) => ({ origin, pathname })))
  t.strictSame(links.map(({ origin }) => origin), paths.map(() => site.origin))
  t.equal(links[2].pathname, '/tasks')
})

import t from 'tap'
import { hasRoutes, listRoutes } from '../../../dist/plugin/routing/route-list.js'
import { bareApp } from '../../support/app.js'

t.test("the routes read from Fastify's drawing are those that Fastify announced", async (t) => {
  const app = bareApp(t)
  t.equal(hasRoutes(app), false)

  const announced = []
  app.addHook('onRoute', ({ method, url }) => announced.push(...[method].flat().map((each) => `${each} ${url}`)))
  const handler = () => 'ok'
  for (const url of ['/', '/cart', '/cart/add', '/carts/:id', '/carts/:id/lines/:line', '/files/*', '/a/b/c/d']) app.post(url, handler)
  app.route({ method: ['GET', 'PUT', 'DELETE'], url: '/carts/:id', handler })
  app.patch('/versioned', { constraints: { version: '1.0.0' } }, handler)
  await app.register(async (scope) => scope.get('/users', handler), { prefix: '/admin' })

  t.equal(hasRoutes(app), true)
  t.strictSame(listRoutes(app).map(({ method, url }) => `${method} ${url}`).sort(), announced.sort())
})

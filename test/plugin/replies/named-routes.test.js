import { createHelpers } from 'fastify-turbo'
import t from 'tap'
import { turboApp } from '../../support/app.js'
import { seeded } from '../../support/random.js'

const paths = {
  task: '/tasks/:id',
  optional: '/posts/:page?',
  image: '/img/:width(^(\\d+)\\)?$)x:height(^\\d+).png',
  range: '/from/:a-:b',
  verb: '/jobs/::run/café',
  files: '/files/*',
  any: '/*'
}
const app = await turboApp(t)
const echo = (request) => ({ params: request.params, query: request.query })
for (const [name, url] of Object.entries(paths)) app.get(url, { config: { name } }, echo)
app.register(async (shop) => {
  shop.get('/', { config: { name: 'shop' } }, echo)
  shop.post('/', { config: { name: 'shop' } }, (_request, reply) => reply.redirectToRoute('task', { id: 'é', a: 1 }))
}, { prefix: '/shop' })
await app.ready()

for (const [owner, { path }] of Object.entries({ 'fastify.turbo': app.turbo, 'createHelpers()': createHelpers({ paths }) })) {
  t.test(`path() of ${owner} fills in each kind of parameter, and puts the rest in the query`, async (t) => {
    const cases = [
      ['task', { id: 0 }, '/tasks/0'],
      ['task', { id: 'a/b?c#d' }, '/tasks/a%2Fb%3Fc%23d'],
      ['task', { id: 1, tag: ['a b', 'c&d'], no: null, on: false, '#': 'n 1' }, '/tasks/1?tag=a%20b&tag=c%26d&on=false#n%201'],
      ['task', { id: '\ud83d', at: new Date(0) }, '/tasks/%EF%BF%BD?at=1970-01-01T00%3A00%3A00.000Z'],
      ['optional', undefined, '/posts'],
      ['optional', { page: 2 }, '/posts/2'],
      ['image', { width: 3, height: 4 }, '/img/3x4.png'],
      ['range', { a: 1, b: 2 }, '/from/1-2'],
      ['verb', {}, '/jobs/:run/caf%C3%A9'],
      ['files', { '*': 'a b/c' }, '/files/a%20b/c'],
      ['any', { '*': '/example.com' }, '/%2Fexample.com']
    ]
    for (const [name, params, expected] of cases) t.equal(path(name, params), expected)
  })

  t.test(`path() of ${owner} names what is wrong`, async (t) => {
    t.throws(() => path('tsak'), { code: 'TURBO_ROUTE_NOT_FOUND', message: 'No route is named "tsak"; the nearest name is "task"' })
    for (const id of [undefined, null, '']) t.throws(() => path('task', { id }), { code: 'TURBO_ROUTE_PARAM', message: 'needs a value for "id"' })
    t.throws(() => path('task', { id: '..' }), { code: 'TURBO_ROUTE_PARAM' })
    t.throws(() => path('files', { '*': 'a/../b' }), { code: 'TURBO_ROUTE_PARAM' })
    t.throws(() => path('task', { id: {} }), /"id" of route "task" must be text or a number/)
    t.throws(() => path('task', 7), /must be an object/)
  })
}

t.test('any text put into a path reaches the route as that text', async (t) => {
  const random = seeded(4)
  for (const text of random.list(150, 150, () => random.text(['/', '?', '#', '%', '%2F', '&', '=', '+', ' ', ';', '\\', 'é', '😀', '\n', 'a'], 6, 1))) {
    t.same((await app.inject(app.turbo.path('task', { id: text, q: text }))).json(), { params: { id: text }, query: { q: text } })
  }
})

t.test('a name holds its prefix, and redirectToRoute() is a 303', async (t) => {
  t.equal(app.turbo.path('shop'), '/shop')
  t.has(await app.inject({ method: 'POST', url: '/shop' }), { statusCode: 303, headers: { location: '/tasks/%C3%A9?a=1' } })
})

t.test('two URLs cannot share a name', async (t) => {
  const app = await turboApp(t)
  app.get('/a', { config: { name: 'x' } }, echo)
  t.throws(() => app.get('/b', { config: { name: 'x' } }, echo), { code: 'TURBO_DUPLICATE_ROUTE_NAME', message: 'Both /a and /b' })
  t.throws(() => createHelpers({ paths: { x: 'tasks' } }), /paths.x must be a route's URL/)
})

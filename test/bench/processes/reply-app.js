// One app, written with the plugin or by hand. The second never loads the plugin.
import { fileURLToPath } from 'node:url'
import { Eta } from 'eta'
import Fastify from 'fastify'

const views = fileURLToPath(new URL('../views', import.meta.url))
const lists = [{ name: 'Today', open: 3 }, { name: 'This week', open: 8 }, { name: 'Later', open: 1 }]
const taskOf = (request) => ({ id: Number(request.params.id), title: 'Write docs & ship', done: false })

async function withPlugin (app) {
  const { default: turbo, partial, stream } = await import('fastify-turbo')
  await app.register(turbo, { views })
  app.post('/tasks/:id', (request, reply) => {
    reply.turboStream([
      stream.append('tasks', partial('row', { task: taskOf(request) })),
      stream.replace('summary', partial('summary', { lists })),
      stream.update('count', `${lists[0].open} open`)
    ])
  })
}

function byHand (app) {
  const eta = new Eta({ views, cache: true })
  app.post('/tasks/:id', (request, reply) => {
    reply.type('text/vnd.turbo-stream.html; charset=utf-8').send(
      `<turbo-stream action="append" target="tasks"><template>${eta.render('row', { task: taskOf(request) })}</template></turbo-stream>` +
      `<turbo-stream action="replace" target="summary"><template>${eta.render('summary', { lists })}</template></turbo-stream>` +
      `<turbo-stream action="update" target="count"><template>${lists[0].open} open</template></turbo-stream>`
    )
  })
}

export default async function ({ plugin }) {
  const app = Fastify()
  await (plugin ? withPlugin : byHand)(app)
  app.get('/tasks/:id', async (request) => taskOf(request))
  return { origin: await app.listen({ host: '127.0.0.1', port: 0 }) }
}

// An app with one live page, which counts the renders that are under way at once.
import { setTimeout as sleep } from 'node:timers/promises'
import Fastify from 'fastify'
import turbo, { stream } from 'fastify-turbo'
import { until } from '../../support/app.js'
import { freePort } from '../../support/hub.js'

const render = (_name, { turbo }) => `<!doctype html><head>${turbo.turboScripts()}</head><body>${turbo.turboStreamFrom('board')}</body>`

export default async function ({ pages, renderTime }) {
  const port = await freePort()
  const renders = { count: 0, underWay: 0, peak: 0 }
  let app
  let allHaveAsked

  async function start () {
    app = Fastify({ forceCloseConnections: true })
    await app.register(turbo, { render })
    app.get('/tab', (_request, reply) => reply.type('text/html').send('<!doctype html><body>'))
    app.get('/', async (_request, reply) => {
      renders.peak = Math.max(renders.peak, ++renders.underWay)
      await sleep(renderTime)
      renders.underWay--
      renders.count++
      await allHaveAsked
      return reply.type('text/html').send(await app.turbo.render('page'))
    })
    await app.listen({ host: '127.0.0.1', port })
  }

  const allAreConnected = () => until(() => app.mercure.subscribers.length === pages, 100000)
  const causes = {
    broadcast: () => app.turbo.broadcast('board', stream.refresh()),
    restart: () => app.close().then(start)
  }

  async function peakAfter (cause) {
    Object.assign(renders, { count: 0, peak: 0 })
    allHaveAsked = until(() => renders.count >= pages, 100000)
    await causes[cause]()
    await allHaveAsked
    await allAreConnected()
    return renders.peak
  }

  await start()
  return { port, allAreConnected, peakAfter }
}

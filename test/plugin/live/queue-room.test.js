import { partial, stream } from 'fastify-turbo'
import { MockHub } from 'fastify-turbo/mercure'
import t from 'tap'
import { turboApp } from '../../support/app.js'

t.test('a broadcast that fails gives its room in the queue back', async (t) => {
  const maxQueued = 3
  const templates = { 'broken.eta': '<% await Promise.reject(new Error("No data")) %>' }
  const app = await turboApp(t, { templates, mercure: new MockHub(undefined, { maxUpdateSize: 1000 }), broadcasts: { maxQueued } })
  const { broadcast } = (await app.ready()).turbo
  for (let round = 0; round < maxQueued; round++) {
    await t.rejects(broadcast('news', stream.append('list', 'x'.repeat(1000))), { code: 'MERCURE_TOO_LARGE' })
    await t.rejects(broadcast('news', stream.append('list', partial('broken'))), /No data/)
  }
  await t.resolves(broadcast('news', stream.remove('row')))
})

// How updates get their place in a log in Postgres when others wait for one too.
import { Update } from 'fastify-turbo/mercure'
import pg from 'pg'
import { until } from '../support/app.js'
import { freshName, numbered, startNode, startWorker } from './support.js'

/** Leaves updates as a committed transaction does. */
function leavePending (postgres, name, texts) {
  const records = texts.map((text) => JSON.stringify(new Update('news', text, { id: text })))
  const insert = `INSERT INTO ${name}_pending (key, record) SELECT * FROM unnest($1::text[], $2::text[])`
  return postgres.run(insert, [texts, records])
}

/** Lets two publishes begin before either can end, so that neither sees what the other writes. */
async function race (postgres, name, publishes) {
  const holder = new pg.Client(postgres.url)
  await holder.connect()
  await holder.query(`BEGIN; SELECT FROM ${name}_head FOR UPDATE`)
  const publishing = Promise.all(publishes.map((publish) => publish()))
  await until(async () => (await postgres.run('SELECT FROM pg_locks WHERE NOT granted')).length >= 2)
  await holder.end()
  await publishing
}

export function numbering (t, postgres) {
  /** A log that no node reads yet, so that only its writers number anything. */
  async function unreadLog (t) {
    const name = freshName()
    const url = postgres.urlFor(name)
    const workers = [startWorker(t, url), startWorker(t, url)]
    await workers[0].publish('first')

    async function history () {
      const node = await startNode(t, url)
      await node.publish('end')
      return (await node.listen('earliest')).upTo('end')
    }
    return { name, workers, history }
  }

  t.test('a publish behind many committed updates resolves once it is in the log, after them', async (t) => {
    const { name, workers, history } = await unreadLog(t)
    await leavePending(postgres, name, numbered(700))
    await workers[0].publish('last')
    t.equal(await postgres.count(name), 702)
    t.strictSame(await history(), ['first', ...numbered(700), 'last'])
  })

  t.test('two publishes that wait for each other are both numbered', async (t) => {
    const { name, workers, history } = await unreadLog(t)
    await race(postgres, name, workers.map((worker, index) => () => worker.publish(`from ${index}`)))
    t.strictSame((await history()).sort(), ['first', 'from 0', 'from 1'])
  })

  t.test('two tries at one publish that wait for each other are delivered once', async (t) => {
    const { name, workers, history } = await unreadLog(t)
    await race(postgres, name, workers.map((worker) => () => worker.publish('job', { id: 'job-1' })))
    t.strictSame(await history(), ['first', 'job'])
  })
}

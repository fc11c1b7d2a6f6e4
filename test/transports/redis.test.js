import { Update } from 'fastify-turbo/mercure'
import Redis from 'ioredis'
import t from 'tap'
import { until } from '../support/app.js'
import { certificate, needsOpenssl } from '../support/certificate.js'
import { needsRedis, startRedis } from '../support/engines/redis.js'
import { failureOf } from '../support/hub.js'
import { everyLog } from './every-log.js'
import { faults } from './faults.js'
import { key, readsFormat1, record } from './format-1.js'
import { sharedLog } from './shared-log.js'
import { starting } from './starting.js'
import { freshName, isResumed, startNode } from './support.js'

t.test('Redis', { ...needsRedis, ...needsOpenssl, timeout: 240000 }, async (t) => {
  const tls = certificate(t)
  const redis = await startRedis({ tls })
  t.teardown(() => redis.close())

  everyLog(t, () => redis.urlFor(freshName()))
  sharedLog(t, redis)
  faults(t, redis)
  starting(t, redis, tls)

  readsFormat1(t, redis, async (name, records) => {
    const bytes = Buffer.byteLength(records.join(''))
    await redis.run('hset', `${name}:head`, 'format', 1, 'epoch', 'e', 'sequence', records.length, 'stamp', 's', 'bytes', bytes)
    for (const [index, text] of records.entries()) {
      await redis.run('xadd', `${name}:log`, `0-${index + 1}`, 'stamp', 's', 'follows', index ? 's' : 'e', 'key', index, 'record', text)
    }
  })

  t.test("a log is written in format 1, under the client's own keyPrefix", async (t) => {
    const client = new Redis(redis.url, { keyPrefix: 'shop:' })
    t.teardown(() => client.disconnect())
    const node = await startNode(t, client)
    await node.hub.publish(Update.from(record))
    const { epoch, stamp, ...head } = await client.hgetall('turbo:head')
    t.strictSame(head, { format: '1', sequence: '1', bytes: String(Buffer.byteLength(record)) })
    t.strictSame(await client.xrange('turbo:log', '-', '+'), [['0-1', ['stamp', stamp, 'follows', epoch, 'key', key, 'record', record]]])
    t.strictSame(await client.smembers('turbo:keys'), [key])
  })

  t.test('a stream that was evicted without its head starts a new log', async (t) => {
    const name = freshName()
    const node = await startNode(t, redis.urlFor(name))
    const cursor = await node.publish('a')
    await redis.run('del', `${name}:log`)
    t.notOk(isResumed(await node.listen(cursor)))
  })

  t.test('a URL may set timeouts', async (t) => {
    const node = await startNode(t, `${redis.url}?connectTimeout=10000&commandTimeout=10000&prefix=${freshName()}`)
    await node.publish('end')
    t.strictSame(await (await node.listen('earliest')).upTo('end'), [])
  })

  t.test("the manual's permissions suffice, and a user who may run only scripts is told that they are refused", async (t) => {
    const url = `redis://least:least-password@127.0.0.1:${redis.port}?prefix=least`
    await redis.run('acl', 'setuser', 'least', 'on', '>least-password', '~least:*', '+@connection', '+@scripting', '+@pubsub')
    t.match(await failureOf(startNode(t, url)), { code: 'MERCURE_UNAUTHORIZED' })

    await redis.run('acl', 'setuser', 'least', '+@hash', '+@set', '+@stream', '+del', '+exists')
    const node = await startNode(t, url)
    await node.publish('end')
    t.strictSame(await (await node.listen('earliest')).upTo('end'), [])
  })

  t.test('a user who is kept to the prefix, with no pub/sub, can run the log', async (t) => {
    await redis.run('acl', 'setuser', 'plain', 'on', '>plain-password', '~plain:*', 'resetchannels', '+@all', '-@dangerous')
    const url = `redis://plain:plain-password@127.0.0.1:${redis.port}/2?prefix=plain`
    const [one, two] = [await startNode(t, url), await startNode(t, url)]
    const stream = await two.listen()
    await one.publish('end')
    t.strictSame(await stream.upTo('end'), [])
  })

  t.test('a node listens for wake-ups again after losing that connection, and leaves none when it closes', async (t) => {
    const name = freshName()
    const node = await startNode(t, redis.urlFor(name))
    const hasListeners = (count) => until(async () => (await redis.run('pubsub', 'numsub', `${name}:log`))[1] === count)
    await hasListeners(1)
    await redis.run('client', 'kill', 'type', 'pubsub')
    t.ok(await hasListeners(1))
    await node.app.close()
    t.ok(await hasListeners(0))
  })
})

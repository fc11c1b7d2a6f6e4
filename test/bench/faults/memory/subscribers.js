// Subscribers who ask the embedded hub for too much, or stop reading.
import assert from 'node:assert/strict'
import { subscribeUrl } from 'fastify-turbo/mercure'
import { openEventStream } from '../../harness/event-stream.js'
import { countOf, eventually, requestHead, statusOn, trial } from './trial.js'

const hubPath = '/.well-known/mercure'
const list = (length, make) => Array.from({ length }, (_, index) => make(index))

async function subscribe (open, query, headers) {
  const socket = await open()
  const status = statusOn(socket)
  socket.write(requestHead(`GET ${hubPath}?${query}`, headers))
  return status
}

/** One client brings `count` subscriptions. Another must then find room for the same, and for a page. */
const crowd = (count, queryOf, settings) => trial({ maxHeld: 70, ...settings }, async ({ app, open, measure }) => {
  const statuses = []
  for (let index = 0; index < count; index++) statuses.push(await subscribe(open, queryOf(index)))
  await app.publish({ count: 1, size: 10, topics: 1 })
  await measure()
  assert.ok(countOf(statuses, 429) > 0, 'the limit was never reached')
  assert.equal(await subscribe(open, 'topic=page'), 200, 'a page was refused')
  assert.equal(await subscribe(open, queryOf(count), { 'x-forwarded-for': '203.0.113.1' }), 200, 'another client was refused')
  return { accepted: countOf(statuses, 200), refused: countOf(statuses, 429) }
})

const thousandTopics = (subscriber) => list(1000, (index) => `topic=${(subscriber * 1000 + index).toString(36)}`).join('&')

// Subscription events stay in the history.
const tracked = { options: { mercure: { subscriptions: true } }, kept: 34 }

export const manyTopics = ({ count }) => crowd(count, thousandTopics)
export const manyTrackedTopics = ({ count }) => crowd(count, thousandTopics, tracked)
export const manyPatterns = ({ count }) => crowd(count, (subscriber) => list(100, (index) => `topic={a}/{b}/${subscriber}.${index}`).join('&'))

/** Each stalls on a topic of its own, so that they share no bytes. */
export const stalledSubscribers = ({ count, size, rounds }) => trial({ maxHeld: 115, kept: 36 }, async ({ app, open, measure }) => {
  for (let index = 0; index < count; index++) assert.equal(await subscribe(open, `topic=room/${index}`), 200)
  let heard = 0
  const reader = await openEventStream(app.origin + subscribeUrl({}, 'room/0'), {}, () => heard++)
  for (let round = 1; round <= rounds; round++) {
    await app.publish({ count, size, topics: count })
    await eventually(() => heard === round, 'the subscriber who reads has every update')
    if (round % 5 === 0) await measure()
  }
  await app.settle()
  const cutOff = count + 1 - await app.subscribers()
  reader.destroy()
  assert.ok(cutOff > 0, 'the limit was never reached')
  return { stalled: count, 'cut off': cutOff, 'updates to the one who reads': heard }
})

// What is kept for a long time must not hold on to more than it needs. Each bound is far from both outcomes.
import { html, stream } from 'fastify-turbo'
import { subscribeUrl, Update } from 'fastify-turbo/mercure'
import t from 'tap'
import { turboApp } from '../support/app.js'
import { embeddedHub, subscribe } from '../support/hub.js'
import { memoryInUse } from './memory-in-use.js'

const megabyte = 2 ** 20

/** What `work` leaves in memory in rounds 1 to `rounds`. Round 0 loads and compiles what it needs. */
async function keptAfter (rounds, work) {
  await work(0)
  const before = memoryInUse()
  for (let round = 1; round <= rounds; round++) await work(round)
  return memoryInUse() - before
}

t.test("a subscriber's template does not grow with the topics that it meets", async (t) => {
  const { hub, origin } = await embeddedHub(t, { limits: { historyCount: 0 } })
  // Each sequence of a and b in the last 16 characters is a state of its own to this template.
  await subscribe(t, origin + subscribeUrl(hub, '/{x}a{y:15}!'))
  const letters = (number) => number.toString(2).replaceAll('0', 'a').replaceAll('1', 'b')
  const topicOf = (round) => `/${Array.from({ length: 12 }, (_, index) => letters((round * 12 + index) * 40503 % 65536)).join('')}`

  const kept = await keptAfter(60, (round) => hub.publish(new Update(topicOf(round))))
  t.ok(kept < megabyte, `${kept} bytes are kept`)
})

t.test('the ids and versions that are remembered do not keep their broadcasts', async (t) => {
  const app = await turboApp(t, { mercure: { limits: { historyCount: 0 } } })
  await app.ready()
  const filler = 'x'.repeat(megabyte / 4)

  const kept = await keptAfter(80, (round) => app.turbo.broadcast('board', [
    stream.append('list', html`<li id="a_task_with_a_long_id_${round}">${filler}</li>`, { version: 1e15 + round }),
    stream.remove(`another_task_with_a_long_id_${round}`, { version: 1e15 + round })
  ]))
  t.ok(kept < 5 * megabyte, `${kept} bytes are kept`)
})

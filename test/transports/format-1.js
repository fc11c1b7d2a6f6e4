// A record as the first release with transports stored it. Every later release must read it.
import { freshName, startNode } from './support.js'

export const record = '{"version":1,"topics":["news","other"],"data":"é\\n","private":false,"id":"one","type":"kind","retry":5}'
export const key = 'AyitJ9eZoJg3Ig8r4XFda8'
const laterRecord = '{"version":2,"topics":["news"],"data":"later","private":false,"id":"two"}'

/** `store(name, records)` writes a log of the epoch "e", in which each entry has the stamp "s". */
export function readsFormat1 (t, engine, store) {
  t.test('a log that was stored in format 1 is replayed, and goes on', async (t) => {
    const name = freshName()
    await store(name, [record])
    const node = await startNode(t, engine.urlFor(name))
    t.equal(node.hub.cursor, '#s.1')
    const stream = await node.listen('#e.0')
    await node.publish('end')
    t.strictSame(await stream.upTo('end'), ['é\n'])
    t.match(stream.events[0], { id: 'one', event: 'kind' })
  })

  for (const unreadable of [laterRecord, '{"version":1', 'null']) {
    t.test(`no cursor resumes across a record that cannot be read: ${unreadable}`, async (t) => {
      const name = freshName()
      await store(name, [record, unreadable])
      const node = await startNode(t, engine.urlFor(name))
      t.equal((await node.listen('one')).headers['last-event-id'], 'earliest')
      t.match(node.warnings(), /cannot read/)
    })
  }
}

import { createParser } from 'eventsource-parser'
import t from 'tap'
import { eventStreamReader } from '../../dist/plugin/browser/live/event-stream.js'
import { seeded } from '../support/random.js'
import { rounds } from './rounds.js'

t.test('the page reads an event stream as a stock parser does, wherever it is cut', async (t) => {
  const random = seeded(5)
  const pieces = ['data', 'data:', 'data: ', 'id: ', 'event: ', ':', ' ', 'x', '😀', '\u2028', '\n', '\n', '\n\n', '\r', '\r\n']
  const differences = []
  let events = 0
  for (let round = 0; round < rounds(5000); round++) {
    const text = `${random.text(pieces, 30)}\n\n`
    const [ours, theirs] = [[], []]
    createParser({ onEvent: ({ id, data }) => theirs.push([id, data]) }).feed(text)
    const feed = eventStreamReader((id, data) => data === undefined || ours.push([id, data]))
    for (let at = 0; at < text.length;) feed(text.slice(at, at += random.int(0, 6)))
    events += theirs.length
    if (JSON.stringify(ours) !== JSON.stringify(theirs)) differences.push({ text, ours, theirs })
  }
  t.strictSame(differences.slice(0, 3), [])
  t.ok(events > 2000, `${events} events were read`)
})

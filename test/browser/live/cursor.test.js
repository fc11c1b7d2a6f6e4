// The cursor is a value with no browser in it, so these drive it directly.
import t from 'tap'
import { Cursor } from '../../../dist/plugin/browser/live/cursor.js'

/** Opens the feed that the cursor asks for, with nothing denied unless it says so. */
function open (cursor, { isUpToDate = false, denials } = {}) {
  const request = cursor.next(isUpToDate)
  return { ...request, ...cursor.start(request, denials ?? request.keys.map(() => [])) }
}

function following (key, position) {
  const cursor = new Cursor()
  cursor.add({ key, position })
  open(cursor)
  return cursor
}

t.test('a page starts from its own position, resumes from the last event, and takes no event twice', async (t) => {
  const cursor = new Cursor()
  for (const key of ['a', 'b']) cursor.add({ key, position: 'start' })
  t.has(open(cursor), { keys: ['a', 'b'], from: 'start' })
  t.strictSame(['1', '2', '1', undefined, undefined].map((id) => cursor.receive(id, true)), [true, true, false, true, true])
  cursor.receive('beat', false)
  t.has(open(cursor), { from: 'beat', joins: false })
})

t.test('the lists that are there catch up before a newcomer moves the position', async (t) => {
  const cursor = following('page', '1')
  cursor.add({ key: 'frame', position: '5' })
  cursor.add({ key: 'other frame', position: '3' })
  t.strictSame([open(cursor), open(cursor, { isUpToDate: true }), open(cursor, { isUpToDate: true })].map(({ keys, from }) => [keys, from]), [
    [['page'], '1'],
    [['page', 'frame'], '5'],
    [['page', 'frame', 'other frame'], '3']
  ])
  t.equal(cursor.isJoining, false)
})

t.test('a newcomer at the same position, or with nobody before it, joins at once', async (t) => {
  const cursor = following('page', '1')
  cursor.add({ key: 'frame', position: '1' })
  t.has(open(cursor), { keys: ['page', 'frame'], joins: true })
  cursor.add({ key: 'next', position: '9' })
  t.equal(cursor.keepOnly(new Set(['next'])), true)
  t.strictSame(cursor.next(false), { keys: ['next'], from: '9', joins: true })
})

t.test('a topic that comes back after the position has moved on is a loss, whatever else is denied then', async (t) => {
  const cursor = following('list', '1')
  const steps = [[[0], false], [[0], false], [[1], true], ['all', false], [[], true], [[], false]]
  for (const [denial, hasRegained] of steps) {
    t.has(open(cursor, { denials: [denial] }), { hasRegained }, `denied: ${denial}`)
    t.strictSame([cursor.covers('list'), cursor.reaches('list')], [denial.length === 0, denial !== 'all'])
  }
})

t.test('a rewind lets events be taken again, and only the last 10,000 are remembered', async (t) => {
  const cursor = following('list', '0')
  for (let id = 1; id <= 10001; id++) cursor.receive(String(id), true)
  t.strictSame(['1', '2'].map((id) => cursor.hasReceived(id)), [false, true])
  cursor.rewind('5')
  t.strictSame([cursor.position, cursor.receive('6', true)], ['5', true])
})

import assert from 'node:assert/strict'

/**
 * Checks that each of `sent` numbered broadcasts is in the hub's `journal` or among the app's `reports`, and that the
 * hub took those of a topic in order. An update may be taken twice, but only under one id, which lets a page drop it.
 * One that timed out and was reported may still reach a slow hub, after its successor.
 */
export function accountFor (sent, journal, reports) {
  const reported = new Set()
  for (const number of reports.flatMap(({ numbers }) => numbers)) {
    assert.ok(!reported.has(number), `broadcast ${number} was reported twice`)
    reported.add(number)
  }

  const byId = new Map()
  const lastOfTopic = new Map()
  const delivered = new Set()
  for (const { id, topic, numbers } of journal) {
    if (byId.has(id)) {
      assert.deepEqual(numbers, byId.get(id), `two different updates have the id ${id}`)
      continue
    }
    byId.set(id, numbers)
    for (const number of numbers) {
      const isInOrder = number > (lastOfTopic.get(topic) ?? -1)
      assert.ok(!delivered.has(number) && (isInOrder || reported.has(number)), `broadcast ${number} is repeated or out of order`)
      if (isInOrder) lastOfTopic.set(topic, number)
      delivered.add(number)
    }
  }

  for (let number = 0; number < sent; number++) {
    assert.ok(delivered.has(number) || reported.has(number), `broadcast ${number} was neither delivered nor reported`)
  }
  return { delivered, reported, resent: journal.length - byId.size }
}

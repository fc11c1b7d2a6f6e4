// Subscribers who check every byte of the numbered streams that they get.
import { subscribeUrl } from 'fastify-turbo/mercure'
import { openEventStream } from '../harness/event-stream.js'
import { clientOf } from '../harness/hub-access.js'
import { inParallel } from '../harness/in-parallel.js'
import { numberedStream, numbersIn } from '../harness/payloads.js'

/** With `ordered: false`, as for publishes that overlap, each number must still come exactly once. */
export default function ({ hub, size, ordered = true }) {
  const client = clientOf(hub)
  let deliveries = 0
  let fault
  let onChange = () => {}
  let last = {}

  function fail (reason) {
    fault ??= new Error(reason)
    onChange()
  }

  // Every subscriber gets the same text, which is checked once.
  function read (data) {
    if (data === last.data) return last.numbers
    const numbers = numbersIn(data)
    const isIntact = numbers.length > 0 && data === numbers.map((number) => numberedStream(number, size)).join('')
    if (!isIntact) fail(`An update arrived damaged: ${data.slice(0, 300)}`)
    last = { data, numbers }
    return numbers
  }

  async function subscribe (topic, anonymous) {
    const headers = anonymous ? {} : { authorization: `Bearer ${await client.subscriberToken({ subscribe: topic })}` }
    const early = new Set()
    let next = 0
    const response = await openEventStream(subscribeUrl(client, topic), headers, ({ data }) => {
      for (const number of read(data)) {
        if (number < next || early.has(number)) fail(`Update ${number} arrived twice`)
        else if (number === next) next++
        else if (ordered) fail(`Update ${number} arrived in place of ${next}`)
        else early.add(number)
        while (early.delete(next)) next++
        deliveries++
      }
      onChange()
    })
    response.on('close', () => fail('The hub ended a stream'))
  }

  return {
    /** With `apart`, each has a topic of its own below `topic`. */
    subscribe: (topic, count, { apart, anonymous } = {}) =>
      inParallel(count, 50, (index) => subscribe(apart ? `${topic}/${index}` : topic, anonymous)),

    /** Waits until exactly this many deliveries have been made in all. */
    received: (total) => new Promise((resolve, reject) => {
      onChange = () => {
        if (fault) reject(fault)
        else if (deliveries > total) reject(new Error(`${deliveries} deliveries were made, and ${total} were due`))
        else if (deliveries === total) resolve()
      }
      onChange()
    })
  }
}

// Subscribers who check every byte of the numbered streams that they get.
import { subscribeUrl } from 'fastify-turbo/mercure'
import { openEventStream } from '../harness/event-stream.js'
import { clientOf } from '../harness/hub-access.js'
import { inParallel } from '../harness/in-parallel.js'
import { machineTime } from '../harness/machine-time.js'
import { numberedStream, numbersIn } from '../harness/payloads.js'
import { openSocketIo } from '../harness/socket-io-client.js'

/** For each kind of server, a way to open a connection that calls back with each update. */
const openers = {
  mercure (hub) {
    const client = clientOf(hub)
    return async (topic, anonymous, onEvent) => {
      const headers = anonymous ? {} : { authorization: `Bearer ${await client.subscriberToken({ subscribe: topic })}` }
      return openEventStream(subscribeUrl(client, topic), headers, onEvent)
    }
  },
  'socket.io': ({ url }) => (topic, _anonymous, onEvent) => openSocketIo(url, topic, onEvent)
}

/**
 * With `ordered: false`, as for publishes that overlap, each number must still come exactly once. With `timed`, the
 * time of each delivery is kept.
 */
export default function ({ hub, kind = 'mercure', size, ordered = true, timed = false }) {
  const open = openers[kind](hub)
  const times = []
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
    const early = new Set()
    let next = 0
    const connection = await open(topic, anonymous, ({ data }) => {
      for (const number of read(data)) {
        if (number < next || early.has(number)) fail(`Update ${number} arrived twice`)
        else if (number === next) next++
        else if (ordered) fail(`Update ${number} arrived in place of ${next}`)
        else early.add(number)
        while (early.delete(next)) next++
        deliveries++
        if (timed) times.push(machineTime())
      }
      onChange()
    })
    connection.on('close', () => fail('The hub ended a stream'))
  }

  return {
    /** With `apart`, each has a topic of its own below `topic`. */
    subscribe: (topic, count, { apart, anonymous } = {}) =>
      inParallel(count, 50, (index) => subscribe(apart ? `${topic}/${index}` : topic, anonymous)),

    /** The times of the deliveries since the last call. */
    takeTimes: () => times.splice(0),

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

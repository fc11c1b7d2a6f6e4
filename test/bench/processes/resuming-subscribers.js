// Subscribers who lose their connections at random, and come back with the id of the last event that they read.
import { setTimeout as sleep } from 'node:timers/promises'
import { subscribeUrl } from 'fastify-turbo/mercure'
import { seeded } from '../../support/random.js'
import { Ledger } from '../faults/ledger.js'
import { subscriberNumbered } from '../faults/numbered-updates.js'
import { assertOneOrder } from '../faults/one-order.js'
import { openEventStream } from '../harness/event-stream.js'
import { clientOf } from '../harness/hub-access.js'

/** In seconds. It is short, so that the hub ends some streams too. */
const tokenLifetime = 5

const isRefused = ({ headers }) => (headers['last-event-id'] ?? headers['mercure-last-event-id']) === 'earliest'

/** Each connection goes to any of `urls`, which are the nodes of one hub. */
export default function ({ hub, urls = [hub.url], cursor, count, publishers, seed }) {
  const client = clientOf(hub)
  const random = seeded(seed)
  const totals = { deliveries: 0, connections: 0, hops: 0 }
  const faults = []
  const responses = new Set()
  let leaving = false

  async function follow ({ topics, grants }, ledger) {
    let lastEventId = cursor
    let lastNode
    while (!leaving) {
      const headers = {}
      // A token's expiry is rounded down to a second.
      const mayExpireAt = Date.now() + (tokenLifetime - 1) * 1000
      if (grants.length > 0) {
        headers.authorization = `Bearer ${await client.subscriberToken({ subscribe: grants, lifetime: tokenLifetime })}`
      }
      // A browser sends its cursor in the header, and the page script in the query.
      const inQuery = random.chance()
      if (!inQuery) headers['last-event-id'] = lastEventId
      const query = inQuery ? { lastEventId } : {}
      let left = random.int(1, 1000)
      const node = random.pick(urls)
      try {
        const url = subscribeUrl({ protocol: client.protocol, publicUrl: node }, topics, query)
        const response = await openEventStream(url, headers, ({ id, data }) => {
          // What was still in the socket when the connection broke is never read.
          if (left === 0) return
          left--
          ledger.record(data)
          lastEventId = id
          totals.deliveries++
        })
        totals.connections++
        if (lastNode !== undefined && lastNode !== node) totals.hops++
        lastNode = node
        if (isRefused(response)) faults.push(`the cursor ${lastEventId} was not resumed`)
        responses.add(response.on('data', () => left === 0 && response.destroy()))
        if (leaving) response.destroy()
        if (!response.closed) await new Promise((resolve) => response.once('close', resolve))
        responses.delete(response)
      } catch (error) {
        const wasCut = error.code === 'ECONNRESET' || error.code === 'EPIPE'
        const wasStopping = !urls.includes(node) && (error.code === 'ECONNREFUSED' || error.status === 503)
        const wasLate = error.status === 401 && Date.now() >= mayExpireAt
        if (!wasCut && !wasStopping && !wasLate) faults.push(error.message)
      }
      left = 0
      await sleep(random.int(0, 40))
    }
  }

  const followers = Array.from({ length: count }, (_, index) => {
    const subscriber = subscriberNumbered(index)
    const fault = (kind, number) => faults.push(`subscriber ${index}, update ${number}: ${kind}`)
    const ledger = new Ledger(subscriber, fault, publishers)
    return { ledger, done: follow(subscriber, ledger) }
  })

  function assertNoFaults () {
    if (faults.length > 0) throw new Error(`${faults.length} faults, first of all:\n${faults.slice(0, 10).join('\n')}`)
  }

  return {
    /** Waits until everyone has all that it is due below this number. */
    async reach (number, { connected = false } = {}) {
      const isBehind = () =>
        followers.some(({ ledger }) => ledger.reached < number) || (connected && responses.size < count)
      while (faults.length === 0 && isBehind()) await sleep(5)
      assertNoFaults()
    },

    /** Sends new connections to these nodes, as a load balancer would. */
    useNodes (current) {
      urls = current
    },

    assertOneOrder: () => assertOneOrder(followers.map(({ ledger }) => ledger.arrivals)),

    async leave () {
      leaving = true
      for (const response of responses) response.destroy()
      await Promise.all(followers.map(({ done }) => done))
      assertNoFaults()
      return totals
    }
  }
}

// Publishes private, numbered updates to a hub over HTTP, through one of three clients.
import { randomUUID } from 'node:crypto'
import { Update } from 'fastify-turbo/mercure'
import { clientOf } from '../harness/hub-access.js'
import { inParallel } from '../harness/in-parallel.js'
import { numberedStream } from '../harness/payloads.js'

const encode = (topic, data) =>
  `id=${encodeURIComponent(`urn:uuid:${randomUUID()}`)}&topic=${encodeURIComponent(topic)}&private=on&data=${encodeURIComponent(data)}`

const readyHeaders = async (hub) => ({
  authorization: `Bearer ${await hub.subscriberToken({ publish: '*' })}`,
  'content-type': 'application/x-www-form-urlencoded'
})

function accepted (status, id) {
  if (status !== 200) throw new Error(`The hub answered a publish with ${status}`)
  return id
}

const clients = {
  hub: (hub) => (topic, data) => hub.publish(new Update(topic, data, { private: true })),

  async fetch (hub) {
    const headers = await readyHeaders(hub)
    return async (topic, data) => {
      const response = await fetch(hub.url, { method: 'POST', headers, body: encode(topic, data) })
      return accepted(response.status, await response.text())
    }
  },

  async pool (hub) {
    // Loading undici replaces the dispatcher behind fetch, so only this client does.
    const { Pool } = await import('undici')
    const headers = await readyHeaders(hub)
    const { origin, pathname: path } = new URL(hub.url)
    const pool = new Pool(origin, { connections: 32 })
    return async (topic, data) => {
      const { statusCode, body } = await pool.request({ method: 'POST', path, headers, body: encode(topic, data) })
      return accepted(statusCode, await body.text())
    }
  }
}

export default async function ({ hub, client = 'hub' }) {
  const publish = await clients[client](clientOf(hub))
  return {
    publish: ({ topic, size }, first, count, width) => inParallel(count, width, async (index) => {
      const id = await publish(topic, numberedStream(first + index, size))
      if (!id.startsWith('urn:uuid:')) throw new Error(`The hub gave ${id} for an id`)
    })
  }
}

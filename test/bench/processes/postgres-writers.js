// Writers to Postgres that serve no subscriber: connections that make plain INSERTs, or workers that publish.
import { createHelpers } from 'fastify-turbo'
import { Update } from 'fastify-turbo/mercure'
import pg from 'pg'
import { inParallel } from '../harness/in-parallel.js'
import { numberedStream } from '../harness/payloads.js'

const writers = {
  async insert (url) {
    const client = new pg.Client(url)
    await client.connect()
    // The name makes it a prepared statement.
    const statement = { name: 'insert', text: 'INSERT INTO plain (topic, data) VALUES ($1, $2)' }
    return (topic, data) => client.query({ ...statement, values: [topic, data] })
  },

  worker (transport) {
    const hub = createHelpers({ hub: { transport } }).hub()
    return (topic, data) => hub.publish(new Update(topic, data, { private: true }))
  }
}

export default async function ({ writer, transport, count }) {
  const writes = await Promise.all(Array.from({ length: count }, () => writers[writer](transport)))
  return {
    /** The `width` writes that are under way at a time are shared among the writers. */
    publishAtOnce: ({ topic, size }, first, updates, width) =>
      inParallel(updates, width, (index, lane) => writes[lane % count](topic, numberedStream(first + index, size)))
  }
}

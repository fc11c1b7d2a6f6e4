// A hub that writes down each update before it answers for it, so that what it took is known after it is killed.
import { subscribe } from 'node:diagnostics_channel'
import { openSync, writeSync } from 'node:fs'
import Fastify from 'fastify'
import turbo from 'fastify-turbo'
import { secret } from '../harness/hub-access.js'
import { numbersIn } from '../harness/payloads.js'

export default async function ({ journal }) {
  const file = openSync(journal, 'a')
  subscribe('fastify-turbo:publish', ({ id, update }) => {
    if (id) writeSync(file, `${JSON.stringify({ id, topic: update.topics[0], numbers: numbersIn(update.data) })}\n`)
  })
  const app = Fastify()
  await app.register(turbo, { mercure: { jwt: { secret } } })
  await app.ready()
  return { listen: async (port) => `${await app.listen({ host: '127.0.0.1', port })}/.well-known/mercure` }
}

// An app with the default limits, for the loads of ../faults/memory/.
import { setImmediate as nextTurn } from 'node:timers/promises'
import multipart from '@fastify/multipart'
import Fastify from 'fastify'
import turbo, { defineForm, field, raw, stream } from 'fastify-turbo'
import { Update } from 'fastify-turbo/mercure'
import { secret } from '../harness/hub-access.js'

const forms = {
  note: defineForm({ name: 'note', fields: { title: field.text() } }),
  photo: defineForm({ name: 'photo', fields: { image: field.file({ maxSize: '1 MB' }) } }),
  video: defineForm({ name: 'video', fields: { film: field.file({ maxSize: '50 MB' }) } })
}

/** Text that shares no memory with any other, and takes two bytes a character. */
const fresh = (size) => `${Buffer.alloc(size, 'x').toString()}€`

export default async function ({ mercure, broadcasts, uploads }) {
  const failures = {}
  const note = ({ code }) => { failures[code] = (failures[code] ?? 0) + 1 }
  const app = Fastify({ trustProxy: '127.0.0.1' })
  await app.register(multipart)
  await app.register(turbo, { mercure: { jwt: { secret }, ...mercure }, broadcasts, forms: { uploads }, onBroadcastError: note })
  app.get('/', async () => 'ok')
  const films = []
  app.post('/forms/:name', async (request) => {
    const { valid, data } = await request.form(forms[request.params.name])
    // One that is held in memory must be let go, for the memory to come back.
    if (data.film && uploads?.folder !== false) films.push(data.film)
    return { valid }
  })
  const publishes = []
  const sockets = new Set()
  app.server.on('connection', (socket) => sockets.add(socket.on('close', () => sockets.delete(socket))))

  return {
    origin: await app.listen({ host: '127.0.0.1', port: 0 }),
    failures: () => failures,
    subscribers: () => app.mercure.subscribers.length,
    peakResident: () => process.resourceUsage().maxRSS * 1024,
    received: () => [...sockets].reduce((sum, socket) => sum + socket.bytesRead, 0),

    /** Reads all the films at once, and gives their sizes. */
    readFilms: () => Promise.all(films.splice(0).map(async (film) => {
      let size = 0
      for await (const chunk of film.stream()) size += chunk.length
      return size
    })),

    async broadcast ({ count, size, topics }) {
      for (let index = 0; index < count; index++) {
        app.turbo.broadcast(['room', index % topics], stream.append('log', raw(fresh(size))))
        if (index % 10 === 0) await nextTurn()
      }
    },

    async publish ({ count, size, topics }) {
      for (let index = 0; index < count; index++) {
        publishes.push(app.mercure.publish(new Update(`room/${index % topics}`, fresh(size))).catch(note))
        if (index % 10 === 0) await nextTurn()
      }
    },

    async settle () {
      await Promise.all([app.turbo.flushBroadcasts(), ...publishes.splice(0)])
    }
  }
}

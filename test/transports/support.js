import { once } from 'node:events'
import { connect, createServer } from 'node:net'
import { createHelpers } from 'fastify-turbo'
import { subscribeUrl, Update } from 'fastify-turbo/mercure'
import { until } from '../support/app.js'
import { embeddedHub, subscribe } from '../support/hub.js'

let names = 0

/** A prefix or a table that no other test has. */
export const freshName = () => `log_${++names}`

/** One process of an app, as far as a log can tell. */
export async function startNode (t, transport, mercure = {}, options = {}) {
  const node = await embeddedHub(t, { transport, ...mercure }, options)
  return {
    ...node,
    publish: (data, options, topic = 'news') => node.hub.publish(new Update(topic, data, options)),
    listen: (cursor, { topic = 'news', ...headers } = {}) =>
      subscribe(t, subscribeUrl({ protocol: node.hub.protocol, publicUrl: node.url }, topic, { lastEventId: cursor }), headers),
    warnings: () => node.app.logs.filter(({ level }) => level === 40).map(({ msg }) => msg).join('\n')
  }
}

export function startWorker (t, transport, mercure = {}) {
  const helpers = createHelpers({ hub: { transport, ...mercure } })
  t.teardown(() => helpers.hub().close())
  return { ...helpers, publish: (data, options) => helpers.hub().publish(new Update('news', data, options)) }
}

export const isResumed = (stream) => stream.status === 200 && stream.headers['last-event-id'] !== 'earliest'

export const numbered = (count, label = '') => Array.from({ length: count }, (_, index) => `${label}${index}`)

/** The text in each of a stream's events, once one holds `last`. */
export async function textsUpTo (stream, last) {
  const texts = () => stream.events.flatMap(({ data }) => [...data.matchAll(/<template>(.*?)<\/template>/g)].map(([, text]) => text))
  await until(() => texts().includes(last))
  return texts().slice(0, texts().indexOf(last))
}

/** A way to an engine that can hold back what is sent to it, or lose the answer to a command. */
export async function relay (t, engine) {
  const sockets = new Set()
  let held
  let doomed
  let lastToPass
  const server = createServer((client) => {
    const upstream = connect(engine.port, '127.0.0.1')
    let losesAnswer = false
    for (const [socket, other] of [[client, upstream], [upstream, client]]) {
      sockets.add(socket.setNoDelay())
      socket.on('error', () => {}).on('close', () => other.destroy())
    }
    client.on('data', (bytes) => {
      if (doomed && bytes.includes(doomed)) [losesAnswer, doomed] = [true, undefined]
      if (held) held.push(() => upstream.write(bytes))
      else upstream.write(bytes)
      if (lastToPass && bytes.includes(lastToPass)) [held, lastToPass] = [[], undefined]
    })
    upstream.on('data', (bytes) => losesAnswer ? client.destroy() : client.write(bytes))
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  t.teardown(() => {
    server.close()
    for (const socket of sockets) socket.destroy()
  })

  return {
    url: engine.url.replace(`:${engine.port}`, `:${server.address().port}`),
    /** Resolves once a command is being held. Its sender has then had the answers to those before. */
    async hold () {
      held = []
      await until(() => held.length > 0)
    },
    /** Holds all that follows the command with this text. */
    holdAfter (text) { lastToPass = text },
    release () {
      for (const send of held) send()
      held = undefined
    },
    loseAnswerTo (text) { doomed = text },
    hasLostAnswer: () => doomed === undefined
  }
}

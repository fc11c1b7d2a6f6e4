// Repeats one request and checks every answer. It writes to bare sockets, so as to be cheaper than the server and
// keep it busy: a server that sleeps between requests spends its time waking, which hides a difference.
import { once } from 'node:events'
import { connect } from 'node:net'

const kept = new Map()

function open (origin, count) {
  const { hostname: host, port } = new URL(origin)
  return Promise.all(Array.from({ length: count }, async () => {
    const socket = connect({ host, port, noDelay: true })
    await once(socket, 'connect')
    return socket
  }))
}

function encode (origin, { method = 'GET', path, headers = {}, body = '' }) {
  const fields = { host: new URL(origin).host, ...headers, ...method !== 'GET' && { 'content-length': Buffer.byteLength(body) } }
  const lines = Object.entries(fields).map(([name, value]) => `${name}: ${value}\r\n`)
  return Buffer.from(`${method} ${path} HTTP/1.1\r\n${lines.join('')}\r\n${body}`)
}

/** Writes the expected bytes over the range of a body that may differ. `offset` is where the chunk starts in it. */
function overlook ([start, end], chunk, offset, body) {
  const from = Math.max(start, offset)
  if (from < end && from - offset < chunk.length) body.copy(chunk, from - offset, from, end)
}

function repeat (socket, request, { status, body, varying }, takeOne) {
  return new Promise((resolve, reject) => {
    let read
    const next = () => {
      read = undefined
      if (takeOne()) socket.write(request)
      else resolve()
    }
    socket.removeAllListeners('data').removeAllListeners('close')
    socket.on('close', () => reject(new Error('The server closed a connection'))).on('data', (chunk) => {
      if (read === undefined) {
        const start = chunk.indexOf('\r\n\r\n') + 4
        const head = chunk.latin1Slice(0, start)
        if (!head.startsWith(`HTTP/1.1 ${status} `) || !head.includes(`content-length: ${body.length}\r\n`)) {
          return reject(new Error(`Expected a ${status} of ${body.length} bytes, and got ${chunk.toString().slice(0, 1000)}`))
        }
        read = 0
        chunk = chunk.subarray(start)
      }
      if (varying) overlook(varying, chunk, read, body)
      if (!chunk.equals(body.subarray(read, read += chunk.length))) {
        return reject(new Error(`The body is not the one expected: ${chunk.toString().slice(0, 1000)}`))
      }
      if (read === body.length) next()
    })
    next()
  })
}

// Waking a process that sleeps is charged to the one that writes to it, and can cost more than the reply itself.
function withoutSleeping (work) {
  let turn
  const spin = () => { turn = setImmediate(spin) }
  spin()
  return work.finally(() => clearImmediate(turn))
}

export default ({ connections }) => ({
  async send (origin, request, expected, count) {
    if (!kept.has(origin)) kept.set(origin, await open(origin, connections))
    const bytes = encode(origin, request)
    const answer = { ...expected, body: Buffer.from(expected.body) }
    const sending = Promise.all(kept.get(origin).map((socket) => repeat(socket, bytes, answer, () => count-- > 0)))
    await (connections > 1 ? withoutSleeping(sending) : sending)
  }
})

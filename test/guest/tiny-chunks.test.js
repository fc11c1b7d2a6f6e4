import { once } from 'node:events'
import { connect } from 'node:net'
import t from 'tap'
import { post } from '../plugin/forms/support.js'
import { listen, turboApp, until } from '../support/app.js'
import { memoryInUse } from './memory-in-use.js'

const size = 300_000

for (const methodOverride of [false, true]) {
  t.test(`a body in one-byte chunks is held at about its size, with methodOverride: ${methodOverride}`, async (t) => {
    const app = await turboApp(t, { methodOverride })
    app.route({ method: ['POST', 'PUT'], url: '/', handler: async ({ method, body }) => `${method} ${body.a.length}` })
    const { port } = new URL(await listen(app))
    const accepted = once(app.server, 'connection')
    const client = connect(port, '127.0.0.1')
    const [socket] = await accepted
    const head = 'POST / HTTP/1.1\r\nhost: a\r\nconnection: close\r\ncontent-type: application/x-www-form-urlencoded\r\ntransfer-encoding: chunked\r\n\r\n'
    const start = Buffer.from(`${head}2\r\na=\r\n${'1\r\nx\r\n'.repeat(size)}`)

    const before = memoryInUse()
    client.write(start)
    await until(() => socket.bytesRead === start.length, 120000)
    const held = memoryInUse() - before
    t.ok(held < 10 * size, `${held} bytes are held, where a list of the chunks would take ${200 * size}`)

    client.write('c\r\n&_method=PUT\r\n0\r\n\r\n')
    t.match(String(Buffer.concat(await client.toArray())), `${methodOverride ? 'PUT' : 'POST'} ${size}`)
  })
}

t.test('the override leaves a body whole, whatever its length', async (t) => {
  const app = await turboApp(t, { methodOverride: true })
  app.put('/', async ({ body }) => body.a)
  const origin = await listen(app)
  for (const length of [1022, 1023, 1024, 1025, 2046, 2047, 2048, 3070, 2 ** 20]) {
    const a = 'abcdefg'.repeat(length).slice(0, length - '_method=PUT&a='.length)
    const body = new URLSearchParams({ _method: 'PUT', a })
    t.ok(await (await fetch(origin, { method: 'POST', body })).text() === a, `${length} bytes over a socket`)
    t.ok((await post(app, body)).body === a, `${length} bytes injected`)
  }
})

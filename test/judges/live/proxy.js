import { once } from 'node:events'
import { createServer, request as forward } from 'node:http'
import { setTimeout as sleep } from 'node:timers/promises'

/** A reverse proxy that can cut, stall, delay and swallow what passes it. `portFor(request)` chooses the server. */
export async function faultyProxy (random, portFor) {
  const exchanges = new Set()
  let isCalm = true
  const latency = () => sleep(isCalm ? 0 : random.pick([0, 0, 0, 10, 40, 200]))

  const server = createServer(async (request, response) => {
    const body = Buffer.concat(await request.toArray().catch(() => []))
    await latency()
    const { method, url: path, headers } = request
    const upstream = forward({ host: '127.0.0.1', port: portFor(request), method, path, headers, agent: false })
    const exchange = { response, stalledUntil: 0, isSwallowed: false, isStream: headers.accept === 'text/event-stream' }
    exchanges.add(exchange)
    const done = () => exchanges.delete(exchange)
    if (response.destroyed) done()
    response.on('close', done)

    try {
      const [answer] = await once(upstream.end(body), 'response')
      upstream.on('error', () => {})
      response.on('close', () => upstream.destroy())
      await latency()
      await relay(answer, exchange)
    } catch {
      if (exchange.isSwallowed) return
      if (response.headersSent) response.destroy()
      else response.writeHead(502, { 'content-type': 'text/html' }).end('<h1>Bad gateway</h1>')
    } finally {
      upstream.destroy()
    }
  })

  async function relay (answer, exchange) {
    const { response } = exchange
    if (response.destroyed) return
    response.writeHead(answer.statusCode, answer.headers).flushHeaders()
    await latency()
    for await (const chunk of answer) {
      await sleep(Math.max(0, exchange.stalledUntil - Date.now()))
      if (!exchange.isSwallowed) response.write(chunk)
    }
    if (!exchange.isSwallowed) response.end()
  }

  const faults = {
    cut: ({ response }) => response.destroy(),
    stall: (exchange) => { exchange.stalledUntil = Date.now() + random.int(100, 2000) },
    swallow: (exchange) => { exchange.isSwallowed = true }
  }

  await once(server.listen(0, '127.0.0.1'), 'listening')
  return {
    origin: `http://127.0.0.1:${server.address().port}`,

    storm () { isCalm = false },

    /** Does harm to one exchange that is under way, and says whether there was one. */
    strike () {
      const victim = random.pick([...exchanges])
      if (victim) random.pick(Object.values(faults))(victim)
      return victim !== undefined
    },

    /** A swallowed request ends as a browser's timeout would end it. A swallowed stream stays open for good. */
    calm () {
      isCalm = true
      for (const { isSwallowed, isStream, response } of exchanges) if (isSwallowed && !isStream) response.destroy()
    },

    close: () => server.close().closeAllConnections()
  }
}

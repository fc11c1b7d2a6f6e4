import { once } from 'node:events'
import { createServer, request as forward } from 'node:http'

/**
 * A reverse proxy. `handle(request, response, pass)` decides; `pass(onChunk, to)` forwards the request, and gives each
 * chunk of the answer to `onChunk`.
 */
export async function proxyTo (t, origin, handle) {
  const server = createServer((request, response) => handle(request, response, (onChunk = (chunk) => response.write(chunk), to = origin) => {
    const upstream = forward(to + request.url, { method: request.method, headers: request.headers, agent: false }, (answer) => {
      response.writeHead(answer.statusCode, answer.headers).flushHeaders()
      answer.on('data', onChunk).on('end', () => response.end()).on('error', () => response.destroy())
    })
    request.pipe(upstream).on('error', () => response.destroy())
    response.on('close', () => upstream.destroy())
  }))
  t.teardown(() => { server.close().closeAllConnections() })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  return `http://127.0.0.1:${server.address().port}`
}

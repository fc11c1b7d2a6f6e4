import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify'
import { html, type Html } from '../../../html/html.js'
import { knownFailure } from '../../../views/errors/failures.js'
import { errorId } from './script.js'

/**
 * Shows a template's error to a browser as a page, where it would have been shown as JSON. Only a page can load the
 * script that brings the real one back when the template is mended. `headOf` gives the tags that load it.
 */
export function showErrorsAsPages (fastify: FastifyInstance, headOf: (reply: FastifyReply) => Html): void {
  const messages = new WeakMap<FastifyRequest, string>()

  fastify.addHook('onError', (request, _reply, error, done) => {
    if (knownFailure(error) && asksForPage(request)) messages.set(request, error.message)
    done()
  })

  fastify.addHook('onSend', (request, reply, payload, done) => {
    const message = messages.get(request)
    if (message === undefined || !tellsInJson(reply, payload, message)) return done(null, payload)
    reply.type('text/html; charset=utf-8').removeHeader('content-length').removeHeader('etag')
    done(null, String(errorPage(message, headOf(reply))))
  })
}

function asksForPage ({ method, headers }: FastifyRequest): boolean {
  return method === 'GET' && headers['turbo-frame'] === undefined && (headers.accept ?? '').includes('text/html')
}

/** The page says no more than the reply did, so an error handler that withholds the message has its way. */
function tellsInJson (reply: FastifyReply, payload: unknown, message: string): boolean {
  const isJson = String(reply.getHeader('content-type')).startsWith('application/json')
  return isJson && reply.statusCode >= 400 && typeof payload === 'string' && payload.includes(JSON.stringify(message))
}

const errorPage = (message: string, head: Html): Html => html`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<title>A template failed</title>
${head}
</head>
<body>
<main>
<h1>A template failed</h1>
<pre id="${errorId}">${message}</pre>
</main>
</body>
</html>`

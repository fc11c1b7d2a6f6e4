import { html, stream } from 'fastify-turbo'
import { listen, turboApp } from '../../support/app.js'
import { freePort, secret } from '../../support/hub.js'

const templates = {
  'layout.eta': `<!doctype html>
    <html lang="en">
    <head><meta charset="utf-8"><title>Notices</title><%~ turboScripts() %><%~ turboMeta({ prefetch: false }) %></head>
    <body><%~ it.body %></body>
    </html>`,
  'board.eta': `<% layout('/layout') %>
    <%~ turboStreamFrom('notices') %>
    <h1>The board</h1>
    <a href="/about">About</a>
    <form method="post" action="/notices">
      <label for="notice">Notice</label> <input id="notice" name="notice">
      <label for="details">Details</label> <textarea id="details" name="details"></textarea>
      <label for="urgent">Urgent</label> <input id="urgent" name="urgent" type="checkbox">
      <button>Post</button>
    </form>
    <%~ include('/extra', it) %>
    <ul id="notices"><% for (const notice of it.notices) { %><li><%= notice %></li><% } %></ul>`,
  'about.eta': "<% layout('/layout') %><h1>About this site</h1>"
}

/**
 * An app with one live page, which lists notices. They have no ids, so one that is applied twice shows. It can be
 * stopped and started again on the same port, with its notices.
 *
 * `extra` is more template for that page, `setUp(app)` adds routes and hooks, and the rest are the plugin's options.
 */
export async function noticeBoard (t, { extra = '', setUp, ...options } = {}) {
  const port = await freePort()
  const board = {
    url: `http://127.0.0.1:${port}/`,
    notices: [],
    /** How often the live page has been rendered. */
    renders: 0,
    /** How many tokens pages have asked for. */
    tokens: 0,

    async post (notice) {
      board.notices.push(notice)
      await board.app.turbo.broadcast('notices', stream.append('notices', html`<li>${notice}</li>`))
    },

    async start () {
      board.app = await turboApp(t, { templates: { ...templates, 'extra.eta': extra }, mercure: { jwt: { secret } }, ...options })
      setUp?.(board.app)
      addRoutes(board)
      await listen(board.app, port)
    },

    stop: () => board.app.close()
  }
  await board.start()
  return board
}

function addRoutes (board) {
  const { app } = board
  app.addHook('onResponse', async (request) => {
    if (request.routeOptions.url === '/_turbo/live') board.tokens++
  })
  app.get('/', (_request, reply) => {
    board.renders++
    return reply.view('board', { notices: [...board.notices] })
  })
  app.get('/about', (_request, reply) => reply.view('about'))
  app.post('/notices', async (request, reply) => {
    await board.post(request.body.notice)
    return reply.turboStream([])
  })
}

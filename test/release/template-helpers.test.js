import cookie from '@fastify/cookie'
import csrf from '@fastify/csrf-protection'
import t from 'tap'
import { turboApp } from '../support/app.js'

/** Each call, and what it prints. */
const calls = [
  ['turboScripts()', /turbo\.js.*page\.js/],
  ["turboScripts({ nonce: 'abc' })", /<script[^>]* nonce="abc"/],
  ['turboScripts({ turbo: false })', /^(?!.*turbo\.js).*page\.js/],
  ['turboMeta({ cache: false })', /name="turbo-cache-control" content="no-cache"/],
  ['turboMeta({ preview: false })', /name="turbo-cache-control" content="no-preview"/],
  ['turboMeta({ reload: true })', /name="turbo-visit-control" content="reload"/],
  ["turboMeta({ refreshMethod: 'morph' })", /name="turbo-refresh-method" content="morph"/],
  ["turboMeta({ refreshScroll: 'preserve' })", /name="turbo-refresh-scroll" content="preserve"/],
  ['turboMeta({ viewTransitions: true })', /name="view-transition" content="same-origin"/],
  ['turboMeta({ prefetch: false })', /name="turbo-prefetch" content="false"/],
  ["turboFrame('notes', { src: '/notes' }, 'Loading')", /^<turbo-frame id="notes" src="\/notes">Loading<\/turbo-frame>$/],
  ['turboFlashes()', /Saved/],
  ['json({ a: 1 })', /^\{"a":1\}$/],
  ["path('page', { q: 1 })", /^\/\?q=1$/],
  ["domId('task', { id: 7 }, 'edit')", /^edit_task_7$/],
  ["turboStreamFrom('news', ['board', 7], { hub: 'default', public: true })", /^<turbo-live-source /],
  ["mercure('a', { hub: 'default', lastEventId: 'one' })", /^\/\.well-known\/mercure\?topic=a&lastEventID=one$/],
  ["mercure('a', { subscribe: true, publish: 'b', payload: {}, additionalClaims: {} })", /^\/\.well-known\/mercure\?topic=a$/],
  ['csrfMeta()', /<meta name="csrf-token" content=".+"/],
  ['requestedFrame()', /^editor$/, { 'turbo-frame': 'editor' }]
]

for (const [call, printed, headers] of calls) {
  t.test(`a template can call ${call}`, async (t) => {
    const templates = { 'bare.eta': `<%~ ${call} %>`, 'qualified.eta': `<%~ it.turbo.${call} %>` }
    const app = await turboApp(t, { templates, flashes: { source: () => ({ notice: 'Saved' }) } })
    await app.register(cookie).register(csrf)
    app.get('/', { config: { name: 'page' } }, (request, reply) => reply.view(request.query.view))
    t.match((await app.inject({ url: '/?view=bare', headers })).body, printed, 'by its bare name')
    t.match((await app.inject({ url: '/?view=qualified', headers })).body, printed, 'on it.turbo')
  })
}

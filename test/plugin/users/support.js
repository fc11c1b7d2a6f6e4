import { stream } from 'fastify-turbo'
import { until } from '../../support/app.js'
import { subscribe } from '../../support/hub.js'
import { signedListsIn, trade } from '../../support/token-route.js'
import { startNode } from '../../transports/support.js'

const templates = { 'page.eta': '<%~ turboStreamFrom(it.topics, { public: it.public }) %>' }

/** One process of an app whose users say who they are in a header. `banned` holds those that it denies. */
export async function startSite (t, transport, { mercure, live, banned = new Set(), setUp } = {}) {
  const authorize = (request) => !banned.has(request.headers.user)
  const payload = ({ headers: { name } }) => name && { name }
  const node = await startNode(t, transport, { presence: { linger: 1 }, ...mercure }, {
    templates,
    identify: (request) => request.headers.user,
    live: { authorize, payload, ...live },
    async setUp (app) {
      app.post('/page', (request, reply) => reply.view('page', request.body))
      await setUp?.(app)
    }
  })
  return { ...node, ...visitorsOf(t, node), turbo: node.app.turbo }
}

function visitorsOf (t, { app, origin }) {
  /** What a page gets from the app before it connects. */
  async function ticket (user, { topics = [['board', 7]], name, isPublic } = {}) {
    const headers = { ...user && { user }, ...name && { name } }
    const page = await app.inject({ method: 'POST', url: '/page', body: { topics, public: isPublic }, headers })
    return trade(app, signedListsIn(page.body), { headers })
  }

  function connect ({ url, token, cursorParameter }, cursor) {
    const resume = cursor ? `&${cursorParameter}=${encodeURIComponent(cursor)}` : ''
    return subscribe(t, origin + url + resume, { token })
  }

  /** Connects as a page does, which tries again with a new token when one is refused. */
  const open = (user, { cursor, ...page } = {}) => until(async () => {
    const feed = await connect(await ticket(user, page), cursor)
    return feed.status === 200 && feed
  })
  return { ticket, connect, open }
}

export const say = ({ turbo }, text, topic = ['board', 7]) => turbo.broadcast(topic, stream.update('said', text))

export const idsOn = async ({ turbo }, topic = ['board', 7]) => (await turbo.whoIsOn(topic)).map(({ id }) => id).join()

export const untilOn = (site, ids, topic) => until(async () => await idsOn(site, topic) === ids, 30000)

/**
 * Resolves once the sites have answered each other's first questions. A change that comes with such an answer may be
 * told twice.
 */
export async function untilAcquainted (sites) {
  for (const site of sites) await idsOn(site, 'lobby')
  const names = sites.map((_, index) => `porter${index}`)
  for (const [index, site] of sites.entries()) await site.open(names[index], { topics: 'lobby' })
  for (const site of sites) await untilOn(site, names.join(), 'lobby')
}

/** A promise that a test resolves. */
export function gate () {
  let open
  const opened = new Promise((resolve) => { open = resolve })
  return { open, opened }
}

export const listOf = (users) => users.map(({ id }) => id).join()

/** Makes a site broadcast the ids of a board's users. */
export function announces (app) {
  app.turbo.presence('board', ({ users }) => stream.update('online', listOf(users)))
}

/** The lists of users that a feed has brought. */
export const listsIn = ({ text }) => [...text.matchAll(/target="online"><template>(.*?)</g)].map(([, ids]) => ids)

export const untilListed = (feed, ids) => until(() => listsIn(feed).at(-1) === ids, 30000)

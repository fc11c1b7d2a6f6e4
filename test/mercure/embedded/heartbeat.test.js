import { EventSource } from 'eventsource'
import { Update } from 'fastify-turbo/mercure'
import t from 'tap'
import { until } from '../../support/app.js'
import { embeddedHub, protocols, subscribe } from '../../support/hub.js'
import { signedListsIn, trade } from '../../support/token-route.js'

for (const protocol of protocols) {
  t.test(`${protocol}: a stock client's heartbeat is a comment, and a page's holds the hub's position`, async (t) => {
    const templates = { 'page.eta': "<%~ turboStreamFrom('news') %>" }
    const { app, hub, url, origin } = await embeddedHub(t, { protocol, heartbeat: 1 }, { templates })
    const stockUrl = `${url}?${protocol === '1.0' ? 'match' : 'topic'}=news`
    const ticket = await trade(app, signedListsIn(await app.view('page')), { headers: { host: new URL(origin).host } })
    const page = await subscribe(t, origin + ticket.url, { token: ticket.token })
    const stock = await subscribe(t, stockUrl, { token: ticket.token })

    const source = new EventSource(stockUrl)
    t.teardown(() => source.close())
    const messages = []
    source.onmessage = ({ data, lastEventId }) => messages.push([data, lastEventId])
    await until(() => source.readyState === source.OPEN)

    const { length } = stock.text
    await until(() => stock.text.length > Math.max(length, 2) && page.text.includes(`:\nid: ${hub.cursor}\n\n`))
    t.match(stock.text, /^(:\n){2,}$/)
    const id = await hub.publish(new Update('news', 'first'))
    await until(() => messages.length > 0)
    t.strictSame(messages, [['first', id]])
  })
}

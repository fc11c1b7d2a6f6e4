import { get } from 'node:http'
import { once } from 'node:events'
import { setTimeout as sleep } from 'node:timers/promises'
import { createParser } from 'eventsource-parser'
import { subscribeUrl, Update } from 'fastify-turbo/mercure'
import { until } from '../../support/app.js'

const topics = ['task', 'card', 'note'].flatMap((kind) => [`${kind}/1`, `${kind}/2`])
const publicNews = 'public news'

/** Someone with a good token for another topic, who listens to all of the app's. */
export async function stranger ({ client, hubUrl }) {
  const token = await client.subscriberToken({ subscribe: 'elsewhere' })
  const heard = []
  const leaving = new AbortController()

  async function listen () {
    const url = subscribeUrl({ protocol: client.protocol, publicUrl: hubUrl() }, topics, { lastEventId: 'earliest' })
    const request = get(url, { headers: { authorization: `Bearer ${token}` }, signal: leaving.signal })
    const [response] = await once(request.on('error', () => {}), 'response')
    const parser = createParser({ onEvent: ({ data }) => heard.push(data) })
    for await (const text of response.setEncoding('utf8')) parser.feed(text)
  }

  const listening = (async () => {
    while (!leaving.signal.aborted) await listen().catch(() => {}).then(() => sleep(50))
  })()

  return {
    /** All that reached the stranger, up to a public update that shows that they are in fact listening. */
    async overheard () {
      await client.publish(new Update(topics[0], publicNews))
      await until(() => heard.includes(publicNews))
      return heard.filter((data) => data !== publicNews)
    },
    leave () {
      leaving.abort()
      return listening
    }
  }
}

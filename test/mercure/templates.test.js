// A URI Template selects its expansions and no more, on both protocols.
import { subscribeUrl, Update } from 'fastify-turbo/mercure'
import t from 'tap'
import { embeddedHub, protocols, subscribe } from '../support/hub.js'

const cases = [
  ['/books{?filter*}', ['/books?author=a&year=1', '/books?filter=a&filter=b'], ['/books?author', '/books?a=1/2', '/books/1?a=1']],
  ['/b{;keys*}', ['/b;a=1;b'], ['/b;a=1/2']],
  ['/b/{keys*}', ['/b/a=1,b=2', '/b/a,b'], ['/b/a=1,b', '/b/a=1=2']],
  ['/b/x{.keys*}', ['/b/x.a=1.b=2'], ['/b/x.a=1/2']],
  ['/b/{id}', ['/b/a,b'], ['/b/a=1']],
  ['/b{?a,b,c}', ['/b?a=1&c=3', '/b?b=2', '/b?a=1&b=2&c=3'], ['/b?b=1&b=2', '/b?c=1&b=2', '/b?d=1']],
  ['/b/{x:1}', ['/b/%C3%A9', '/b/%E2%82%AC', '/b/%F0%9F%98%80', '/b/%20'], ['/b/%C3%A9a', '/b/%41%42', '/b/%C3%A9%A9', '/b/%C3']],
  ['/b/{+x:2}', ['/b/%CE%B1/'], ['/b/%CE%B1/a']],
  ['/b/{x:50}', [`/b/${'%C3%A9'.repeat(50)}`], [`/b/${'%C3%A9'.repeat(51)}`]],
  ['/b/{x:255}/{y:255}', ['/b/1/2'], ['/b/1/2/3']]
]

for (const protocol of protocols) {
  t.test(`${protocol}: a template grants the expansions of lists, maps and prefixes, and no more`, async (t) => {
    const { hub, origin } = await embeddedHub(t, { protocol })
    for (const [template, inside, outside] of cases) {
      const stream = await subscribe(t, origin + subscribeUrl(hub, '*'), { token: await hub.subscriberToken({ subscribe: template }) })
      for (const topic of [...inside, ...outside]) await hub.publish(new Update(topic, topic, true))
      await hub.publish(new Update('end', 'end'))
      t.strictSame(await stream.upTo('end'), inside, template)
    }
  })
}

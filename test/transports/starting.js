// How an app and the doctor meet an engine that is set up rightly, or wrongly.
import { join } from 'node:path'
import { inspect } from 'node:util'
import { doctor } from '../plugin/tools/support.js'
import { folder } from '../support/app.js'
import { password } from '../support/engines/server.js'
import { failureOf, freePort, secret } from '../support/hub.js'
import { freshName, startNode } from './support.js'

const variablesFor = (url) => ({ MERCURE_TRANSPORT_URL: url, MERCURE_JWT_SECRET: secret })

export function starting (t, engine, tls) {
  t.test('a wrong password, port or database is an error at start and for the doctor, and shows no password', async (t) => {
    const mistakes = [
      [engine.url.replace('@127', 'x@127'), 'MERCURE_UNAUTHORIZED'],
      [engine.url.replace(`:${engine.port}`, `:${await freePort()}`), 'MERCURE_UNREACHABLE'],
      [new URL('/99', engine.url).href, 'MERCURE_UNREACHABLE']
    ]
    for (const [url, code] of mistakes) {
      const error = await failureOf(startNode(t, url))
      t.match(error, { code, message: /at 127\.0\.0\.1:\d+ .*Check/ })
      const report = await doctor(variablesFor(url))
      t.match(report, { status: 1, failures: [{ id: 'transport', code }] })
      t.notMatch(inspect(error, { depth: 9 }) + report.stdout, password.slice(-10))
    }
  })

  t.test('the doctor writes to the log and reads it back, over TLS if the certificate is trusted', async (t) => {
    const name = freshName()
    const variables = variablesFor(engine.urlFor(name, engine.tlsUrl))
    t.match(await doctor(variables), { status: 1, failures: [{ code: 'MERCURE_TLS' }] })
    const report = await doctor({ ...variables, NODE_EXTRA_CA_CERTS: join(folder(t, tls), 'cert') })
    t.strictSame(report.checks.map(({ id, status }) => `${id} ${status}`), ['settings ok', 'transport ok', 'round-trip ok'])
    t.equal(report.status, 0)
    t.equal(await engine.count(name), 1)
  })
}

import t from 'tap'
import { folder, listen, turboApp } from '../../support/app.js'
import { freePort, secret } from '../../support/hub.js'
import { doctor } from '../command.js'

const appUrl = 'http://127.0.0.1:3000'

/** Runs the doctor on a hub. `proxy` is a hook that changes each subscriber's request. */
async function examine (t, { args = [], variables, mercure, proxy }) {
  const app = await turboApp(t, { mercure: { jwt: { secret }, ...mercure } })
  app.addHook('onRequest', async (request) => {
    if (request.method === 'GET') await proxy?.(request.raw.headers, app.mercure)
  })
  return doctor(args, { env: { MERCURE_URL: await listen(app), MERCURE_JWT_SECRET: secret, ...variables } })
}

function dropToken (headers) {
  delete headers.authorization
}

async function widenToken (headers, hub) {
  headers.authorization = `Bearer ${await hub.subscriberToken({ subscribe: '*' })}`
}

/** For each code, a run of the doctor that reports it. */
const causes = {
  TURBO_DOCTOR_FILE: () => doctor(['--env', 'missing.env']),
  TURBO_DOCTOR_ENV_SYNTAX: (t) => doctor([], { cwd: folder(t, { '.env': 'MERCURE_JWT_SECRET=secret#or-a-comment' }) }),
  TURBO_DOCTOR_NO_HUB: () => doctor([]),
  TURBO_DOCTOR_NOT_DELIVERED: (t) => examine(t, { args: ['--timeout', '3000'], proxy: dropToken }),
  TURBO_DOCTOR_NOT_PRIVATE: (t) => examine(t, { proxy: widenToken }),
  TURBO_DOCTOR_PUBLIC_URL: async (t) => examine(t, { variables: { MERCURE_PUBLIC_URL: `http://127.0.0.1:${await freePort()}` } }),
  TURBO_DOCTOR_CORS: (t) => examine(t, { args: ['--app-url', appUrl] }),
  TURBO_DOCTOR_COOKIE: (t) => examine(t, { args: ['--app-url', appUrl, '--cookie-name', 'other'], mercure: { cors: appUrl } })
}

for (const [code, cause] of Object.entries(causes)) {
  t.test(`${code} has the cause that it had in the release`, async (t) => {
    t.strictSame((await cause(t)).codes, [code])
  })
}

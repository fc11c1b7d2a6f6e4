// The same requests and tokens go to the embedded hub and, where one is given, to the official hub.
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import t from 'tap'
import { projectRoot } from '../support/docs.js'
import { embeddedHub, secret } from '../support/hub.js'
import { asker } from './differential/asker.js'
import { differences } from './differential/differences.js'
import { officialAnswers } from './differential/official-answers.js'
import { questions } from './differential/questions.js'
import { cookieNames, otherHub, protocolsToTest } from './target.js'

const ownAnswers = Object.assign({}, ...Object.values(differences))
const on = (protocol, answer) => answer?.constructor === Object ? answer[protocol] : answer

async function askAll (t, hub, expected) {
  for (const [name, ask] of Object.entries(questions)) {
    const answer = await ask(asker(t, { ...hub, cookieName: cookieNames[hub.protocol] }))
    if (answer !== undefined || expected(name) !== undefined) t.strictSame(answer, expected(name), name)
  }
}

for (const protocol of protocolsToTest) {
  t.test(`${protocol}: the embedded hub answers as the official one, except where the manual says`, async (t) => {
    const { url } = await embeddedHub(t, { protocol, subscriptions: true, cookie: { name: cookieNames[protocol] } })
    await askAll(t, { url, protocol, secret }, (name) => on(protocol, ownAnswers[name]) ?? on(protocol, officialAnswers[name]))
  })
}

if (otherHub) {
  t.test(`${otherHub.url} answers as is recorded of the official hub`, (t) =>
    askAll(t, otherHub, (name) => on(otherHub.protocol, officialAnswers[name])))
}

t.test('each difference has its row in the manual, and is one', async (t) => {
  const manual = readFileSync(join(projectRoot, 'docs/hub-differences.md'), 'utf8')
  t.strictSame(Object.keys(differences).filter((row) => !manual.includes(`\n| ${row} |`)), [])
  const isSame = (name) => ['0.x', '1.0'].some((protocol) => {
    const own = on(protocol, ownAnswers[name])
    return own !== undefined && own === on(protocol, officialAnswers[name])
  })
  t.strictSame(Object.keys(ownAnswers).filter(isSame), [])
  t.strictSame(Object.keys(officialAnswers), Object.keys(questions))
})

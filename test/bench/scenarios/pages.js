import { personSubmission } from '../harness/person.js'
import { withProcesses } from '../harness/processes.js'
import { costOf, takeTurns } from '../harness/rounds.js'

const bodyOf = async (origin, request) => (await fetch(origin + request.path, { ...request, redirect: 'manual' })).text()

/** The source's signature and time are new in each page. */
function varyingIn (body) {
  const found = /<turbo-live-source.*?<\/turbo-live-source>/.exec(body)
  return found ? [found.index, found.index + found[0].length] : undefined
}

/** Both sides must send what the plugin's side sent first. */
const cpuOfPage = (request, status) => ({ requests, ...turns }) => takeTurns(turns, async (start) => {
  const load = await start('http-load', { connections: 32 })
  const plugin = await start('page-app', { plugin: true })
  const body = await bodyOf(plugin.origin, request)
  const varying = varyingIn(body)
  const live = varying && { scripts: /<script.*<\/script>/.exec(body)[0], source: body.slice(...varying) }
  const byHand = await start('page-app', { plugin: false, live })
  const side = (app) => () => costOf(app.cpu, requests, () => load.send(app.origin, request, { status, body, varying }, requests))
  return { ours: side(plugin), theirs: side(byHand) }
})

export const plainPage = cpuOfPage({ path: '/tasks' }, 200)
export const livePage = cpuOfPage({ path: '/live', headers: { 'x-user': 'ann' } }, 200)
export const emptyForm = cpuOfPage({ path: '/person' }, 200)
export const refusedForm = cpuOfPage(personSubmission({ city: '' }), 422)
export const validForm = cpuOfPage(personSubmission(), 303)

/** The elapsed time from the first import to `ready()`, each time in a new process. */
export const startUp = (turns) => takeTurns(turns, async () => {
  const side = (plugin) => () => withProcesses(async (start) => (await start('starting-app', { plugin })).microseconds)
  return { ours: side(true), theirs: side(false) }
})

import { chooseTransport } from '../../../mercure/embedded/transports/option.js'
import { withEnvironment } from '../../../mercure/hubs/environment.js'
import type { HubOptions } from '../../../mercure/hubs/http/hub.js'
import { checkCookieScope, checkCookieUse, checkCors, checkPublicUrl } from './browser-checks.js'
import { checkHub } from './hub-checks.js'
import { Patient } from './patient.js'
import { Probe } from './probe.js'
import { type CheckId, failed, type Finding, type Report, skipped, titles } from './report.js'
import { configuredHub, type DoctorOptions, readAuthorities, readVariables } from './settings.js'
import { checkTransport } from './transport-checks.js'

type Checks = Report['checks']

const hubOrder: CheckId[] = (Object.keys(titles) as CheckId[]).filter((id) => id !== 'transport')
const transportOrder: CheckId[] = ['settings', 'transport', 'round-trip']
const blocked = skipped('An earlier check failed')

/** Runs every check that can be run. */
export async function examine (options: DoctorOptions): Promise<Report> {
  const { appOrigin, cookie, timeout } = options
  const checks: Checks = []
  const note = (finding: Finding): void => void checks.push({ id: 'settings', ...finding })
  let secret: string | undefined
  let patient: Patient | undefined
  let order = hubOrder
  try {
    const { env, source } = readVariables(options, note)
    secret = env.MERCURE_JWT_SECRET?.trim()
    const ca = readAuthorities(options.caFile)
    const transport = withEnvironment<HubOptions>({ env }).url === undefined && chooseTransport(undefined, env)
    if (transport) {
      order = transportOrder
      checks.push(...await checkTransport(transport, env, source))
    } else {
      const hub = configuredHub({ env, ca, timeout, cookie: cookie || undefined }, source, note)
      patient = new Patient(hub, new Probe(timeout, ca), appOrigin)
    }
  } catch (error) {
    note(failed(error))
  }

  if (patient) {
    try {
      await examineHub(patient, checks)
      await examineBrowserSide(patient, options, checks)
    } finally {
      await Promise.all([patient.probe.close(), patient.hub.close()])
    }
  }

  const all = order.flatMap((id) => {
    const found = checks.filter((check) => check.id === id)
    return found.length > 0 ? found : { id, ...blocked }
  })
  for (const check of all) {
    check.message = printable(check.message, secret)
    if (check.fix) check.fix = printable(check.fix, secret)
  }
  return { ok: noneFailed(all), checks: all }
}

const noneFailed = (checks: Checks): boolean => checks.every(({ status }) => status !== 'failed')

async function examineHub (patient: Patient, checks: Checks): Promise<void> {
  try {
    for await (const [id, finding] of checkHub(patient)) checks.push({ id, ...finding })
  } catch (error) {
    checks.push({ id: hubOrder[hubOrder.indexOf(checks.at(-1)!.id) + 1]!, ...failed(error) })
  }
}

async function examineBrowserSide (patient: Patient, options: DoctorOptions, checks: Checks): Promise<void> {
  const { appOrigin, cookie } = options
  const run = async (id: CheckId, check: () => Promise<Finding>): Promise<void> => {
    if (noneFailed(checks)) checks.push({ id, ...await check().catch(failed) })
  }
  await run('public-url', () => checkPublicUrl(patient, appOrigin))
  if (appOrigin === undefined) {
    for (const id of ['cors', 'cookie'] as const) checks.push({ id, ...skipped('Give --app-url to check it') })
    return
  }
  await run('cors', () => checkCors(patient, appOrigin))
  if (cookie === false) return void checks.push({ id: 'cookie', ...skipped('--no-cookie was given') })

  try {
    // The scope follows from the two URLs alone, so it is worth telling even when the hub is down.
    const scope = checkCookieScope(patient, appOrigin)
    if (!noneFailed(checks)) return
    await checkCookieUse(patient, appOrigin)
    checks.push({ id: 'cookie', ...scope })
  } catch (error) {
    const finding = failed(error)
    checks.push({ id: 'cookie', ...finding, fix: `${finding.fix}. If the app subscribes only with turboStreamFrom(), pass --no-cookie` })
  }
}

/** A message can quote a setting or a hub: either may hold the secret by mistake, or a terminal's control codes. */
function printable (message: string, secret = ''): string {
  // A few letters would match ordinary words, and the gaps would spell them out.
  const text = secret.length < 12 ? message : message.replaceAll(secret.slice(0, 100), '[hidden]')
  return text.replace(/eyJ[\w.-]+/g, '[hidden]').replace(/\p{Cc}/gu, ' ')
}

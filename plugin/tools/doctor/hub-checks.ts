import { MercureError } from '../../../mercure/errors.js'
import { answerFailure } from '../../../mercure/hubs/http/failures.js'
import { protocolFor } from '../../../mercure/protocol/versions.js'
import { wellKnownPath } from '../../../mercure/updates/topics.js'
import type { Patient } from './patient.js'
import type { Answer } from './probe.js'
import { type CheckId, type Finding, ok, Problem, skipped } from './report.js'

const untrusted = 'Give its authority to the app as the ca option or in NODE_EXTRA_CA_CERTS, and to the doctor with --ca'

const certificateFaults: Array<[code: RegExp, what: string, fix: string]> = [
  [/SELF_SIGNED/, 'is self-signed', untrusted],
  [/^UNABLE_TO_/, 'comes from an authority that this machine does not trust', `Have the hub send its whole chain. ${untrusted}`],
  [/EXPIRED/, 'has expired', "Renew it, or correct this machine's clock"],
  [/NOT_YET_VALID/, 'is not valid yet', "Correct this machine's clock"],
  [/ALTNAME/, 'is for another host name', 'Use a name that it lists in MERCURE_URL, or issue one for this name']
]

const challengeOf = ({ headers }: Answer): string => String(headers['www-authenticate'] ?? '')

/** Checks the hub as the app's process reaches it. Each step rests on the one before, so a failure ends them. */
export async function* checkHub (patient: Patient): AsyncGenerator<[CheckId, Finding]> {
  const { hub } = patient
  const { host, protocol: scheme } = new URL(hub.url)

  const refusal = await patient.knock(hub.url).catch((error: unknown) => {
    if (error instanceof MercureError && error.code === 'MERCURE_TLS') return error
    throw error
  })
  yield ['url', ok(`${host} takes connections`)]

  if (refusal instanceof MercureError) throw tlsProblem(refusal, host)
  if (scheme === 'http:' && refusal.status === 400 && /https/i.test(refusal.body)) {
    throw new Problem('MERCURE_TLS', `${host} expects HTTPS`, 'Start MERCURE_URL with https://')
  }
  yield ['tls', scheme === 'https:' ? ok('The certificate is trusted') : skipped('The URL is plain HTTP')]

  yield ['path', await checkPath(patient, refusal)]
  yield ['protocol', await checkProtocol(patient, refusal)]

  await patient.publish()
  yield ['publisher', ok('The hub took an update')]

  const stream = await patient.listen(hub.url)
  yield ['subscriber', ok('The hub opened an event stream')]

  if (!await patient.delivers(stream)) {
    throw new Problem('TURBO_DOCTOR_NOT_DELIVERED', 'The hub took a private update, and it did not reach the subscriber in time', 'Turn off buffering and compression in any proxy before the hub, have it pass the Authorization header on, and see that the URL leads to one hub and not several')
  }
  yield ['round-trip', ok('A private update arrived, and one that was not granted did not')]
  yield ['anonymous', await checkAnonymous(patient)]
}

function tlsProblem (error: MercureError, host: string): Error {
  const { code = '' } = error.cause as NodeJS.ErrnoException
  const fault = certificateFaults.find(([pattern]) => pattern.test(code))
  return fault ? new Problem(error.code, `The certificate of ${host} ${fault[1]} (${code})`, fault[2]) : error
}

async function checkPath (patient: Patient, answer: Answer): Promise<Finding> {
  const { url, protocol } = patient.hub
  const { status } = answer
  if (status === 401 && /^\s*(Basic|Digest|Negotiate)\b/i.test(challengeOf(answer))) {
    throw new Problem('MERCURE_NOT_A_HUB', `Something before ${url} asks for a password`, "Exempt the hub's path from it; the Authorization header carries the hub's own tokens")
  }
  if (status === 401 || status === 403) return ok(`${url} asks publishers for a token, as a hub does`)

  const usual = new URL(wellKnownPath, url).href
  if (status < 500 && usual !== url && (await patient.knock(usual).catch(() => undefined))?.status === 401) {
    throw new Problem('MERCURE_NOT_A_HUB', `There is no hub at the path ${new URL(url).pathname}: it answered with status ${status}`, `Set MERCURE_URL to ${usual}`)
  }
  throw answerFailure(answer, { url, protocol: protocolFor(protocol), token: 'no token' })
}

async function checkProtocol (patient: Patient, refusal: Answer): Promise<Finding> {
  const { protocol } = patient.hub
  if (!protocolFor(protocol).isForeignChallenge(challengeOf(refusal))) return ok(`The hub speaks ${protocol}`)
  // A hub can be set to take both, and a proxy can drop the header that tells them apart.
  if (await patient.publish().catch(() => false)) return ok(`The hub takes ${protocol}`)
  const spoken = protocol === '0.x' ? '1.0' : '0.x'
  throw new Problem('MERCURE_WRONG_PROTOCOL', `The hub speaks protocol ${spoken}, and the app is set to ${protocol}`, `Set MERCURE_PROTOCOL=${spoken}`)
}

async function checkAnonymous (patient: Patient): Promise<Finding> {
  const { url, protocol } = patient.hub
  const answer = await patient.subscribe(url)
  if (answer.readUntil) return ok('Admitted: anyone who knows a topic can read its public updates')
  if (answer.status === 401 || answer.status === 403) {
    return ok("Refused: an EventSource needs the cookie even for public updates, unless the hub's anonymous directive is set")
  }
  throw answerFailure(answer, { url, protocol: protocolFor(protocol), token: 'no token' })
}

import { MercureError } from '../../../errors.js'
import { invalidConfig } from '../../../settings.js'
import { quote } from '../../../updates/topics.js'
import { storeFormat } from './store.js'

/** How long an engine may take to connect, or to answer, in milliseconds. */
export const patience = 5000

/** An engine, as errors speak of it. */
export interface Engine {
  /** Such as "Redis at 10.0.0.2:6379". */
  name: string
  password: unknown
}

/** Fails if `work` takes too long. Its timer keeps the process alive meanwhile, which idle connections do not. */
export function inTime<Result> (work: Promise<Result>, { name }: Engine): Promise<Result> {
  return new Promise((resolve, reject) => {
    const giveUp = (): void => reject(new MercureError('MERCURE_TIMEOUT', `${name} did not answer within ${patience} ms`, {
      hint: 'An update may still have arrived. Check the server, the network, and that the pool has a free connection'
    }))
    // After a long pause of this process, the answer may be waiting to be read.
    const timer = setTimeout(() => setImmediate(giveUp), patience)
    work.then(resolve, reject).finally(() => clearTimeout(timer))
  })
}

/** A driver's error is not kept as the cause, since it can hold the command that sent the password. */
export function engineFailure (error: unknown, { name, password }: Engine): MercureError {
  if (error instanceof MercureError) return error
  const { code = '', message } = Object(error) as { code?: string, message?: string }
  const said = String(message || code || error)
  const reason = typeof password === 'string' && password !== '' ? said.replaceAll(password, '[hidden]') : said

  if (/^(28|42501)/.test(code) || /^(WRONGPASS|NOAUTH|NOPERM|SASL|ERR The user executing)/.test(said)) {
    return new MercureError('MERCURE_UNAUTHORIZED', `${name} refused this user: ${reason}`, {
      hint: code === '42501'
        ? 'Run what "npx fastify-turbo sql" prints as a user who may, and grant this one the use of those tables'
        : "Check the transport's user and password, and percent-encode both in a URL"
    })
  }
  if (/CERT|TLS|SSL|^UNABLE_TO_/.test(code)) {
    return new MercureError('MERCURE_TLS', `The TLS connection to ${name} failed: ${reason}`, {
      hint: "Check that the server speaks TLS, and name its certificate's authority in NODE_EXTRA_CA_CERTS"
    })
  }
  return new MercureError('MERCURE_UNREACHABLE', `${name} cannot be used: ${reason}`, {
    hint: 'Check that it is running, and that the transport option or MERCURE_TRANSPORT_URL leads to it'
  })
}

export function otherFormat (found: unknown, { name }: Engine): MercureError {
  const message = `The log in ${name} has format ${quote(found)}, and this release reads format ${storeFormat}`
  return invalidConfig(message, 'Upgrade the package here, or give this app another prefix or table')
}

export const missingPackage = (name: string): MercureError =>
  invalidConfig(`This transport needs the package ${name}, which cannot be loaded`, `Run "npm install ${name}"`)

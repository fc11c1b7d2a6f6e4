import { X509Certificate } from 'node:crypto'
import { statSync } from 'node:fs'
import type { CookieOptions } from '../../../mercure/auth/cookie.js'
import { type Environment, withEnvironment } from '../../../mercure/hubs/environment.js'
import { Hub, type HubOptions } from '../../../mercure/hubs/http/hub.js'
import { parseEnvFile } from './env-file.js'
import { type Finding, ok, Problem, warning } from './report.js'
import { readTextFile } from './text-file.js'

export interface DoctorOptions {
  env: Environment
  envFile?: string
  caFile?: string
  appOrigin?: string
  /** `false` for an app that uses no cookie. */
  cookie: CookieOptions | false
  timeout: number
}

type Note = (finding: Finding) => void

const variableNames = ['URL', 'TRANSPORT_URL', 'PUBLIC_URL', 'PROTOCOL', 'JWT_SECRET', 'JWT_ALGORITHM', 'JWT_ISSUER', 'JWT_AUDIENCE']
  .map((name) => `MERCURE_${name}`)

/** The variables as an app would have them: the file's, under those of the environment. */
export function readVariables ({ env, envFile }: DoctorOptions, note: Note): { env: Environment, source: string } {
  // Python's virtual environments are often a folder of this name.
  const path = envFile ?? (statSync('.env', { throwIfNoEntry: false })?.isFile() ? '.env' : undefined)
  if (path === undefined) return { env, source: 'the environment' }

  const { text, savedAs } = readTextFile(path, '--env')
  const variables = parseEnvFile(text, path)
  if (savedAs) note(warning(`${path} is saved as ${savedAs}, which node --env-file misreads`, 'Save it as UTF-8 with no byte-order mark'))
  for (const name of variableNames) {
    if (variables[name] === undefined) continue
    if (env[name] !== undefined && env[name] !== variables[name]) {
      note(warning(`${name} is set in the environment too, and that value is the one in use`, `Unset it to use the one in ${path}`))
    } else if (/\$[{(]/.test(variables[name])) {
      note(warning(`${name} refers to another variable or a command, and is read as it stands`, 'Write the value out, or load the file in your shell first'))
    }
  }
  return { env: { ...variables, ...env }, source: `the environment and ${path}` }
}

export function readAuthorities (path: string | undefined): string[] | undefined {
  if (path === undefined) return undefined
  const blocks = readTextFile(path, '--ca').text.matchAll(/-----BEGIN\sCERTIFICATE-----([^-]*)-----END\sCERTIFICATE-----/g)
  try {
    const found = [...blocks].map(([, body]) => new X509Certificate(Buffer.from(body!.replace(/\\[rn]/g, ''), 'base64')).toString())
    if (found.length > 0) return found
  } catch {
    // A damaged certificate has the same fix as a missing one.
  }
  throw new Problem('TURBO_DOCTOR_FILE', `The file ${path} holds no whole certificate`, 'Give --ca a PEM file that starts with BEGIN CERTIFICATE')
}

/** Makes the client that the app would make. */
export function configuredHub (options: HubOptions & { env: Environment }, source: string, note: Note): Hub {
  const { url, jwt } = withEnvironment(options)
  const unread = Object.keys(options.env).filter((name) => /^MERCURE_/i.test(name) && !variableNames.includes(name))
  const aside = unread.length > 0 ? ` (fastify-turbo does not read ${unread.join(', ')})` : ''
  if (url === undefined) {
    throw new Problem('TURBO_DOCTOR_NO_HUB', `MERCURE_URL is not set in ${source}${aside}, so there is no external hub to check`, 'Set it or MERCURE_TRANSPORT_URL, or name your file with --env. An app with neither runs the embedded hub, which its debug page shows')
  }
  if (jwt!.secret === undefined) {
    throw new Problem('MERCURE_INVALID_CONFIG', `MERCURE_JWT_SECRET is not set in ${source}${aside}`, "Set it to the hub's secret, or to the private key of its public key")
  }
  const hub = new Hub({ ...options, retries: 0, onWarning: (message) => note(warning(message.split('. ')[0]!, 'It is used exactly as given; unless the hub has the very same, mend the value')) })
  note(ok(`Read from ${source}`))
  return hub
}

import { createRequire } from 'node:module'
import { parseArgs } from 'node:util'
import { schemaSql, tablesFor } from '../../../mercure/embedded/transports/postgres/sql.js'
import type { Environment } from '../../../mercure/hubs/environment.js'
import { cleanText, wholeNumber } from '../../../mercure/settings.js'
import { examine } from './examine.js'
import { formatReport } from './report.js'
import type { DoctorOptions } from './settings.js'

const help = `Usage: fastify-turbo doctor [options]
       fastify-turbo sql [--table <name>]

doctor checks the Mercure hub or the transport that the MERCURE_ variables describe,
and names the fix for what is wrong. It publishes a few private updates to topics of
its own.

sql prints the tables of the Postgres transport, for a migration. The default name is
turbo_log.

Options of doctor:
  --env <file>            Read variables from this file. Default: .env, if there is one.
                          A variable set in the environment wins over the file's.
  --app-url <url>         Where browsers reach the app. Adds the CORS and cookie checks.
  --ca <file>             Trust this certificate authority (PEM), as the ca option does.
  --cookie-name <name>    The app's cookie.name option.
  --cookie-domain <host>  The app's cookie.domain option.
  --no-cookie             Skip the cookie check: turboStreamFrom() needs no cookie.
  --timeout <ms>          How long to wait for each answer. Default: 5000.
  --json                  Print the report as JSON.
  -h, --help              Print this text.
  -v, --version           Print the version.

Variables:
  MERCURE_URL, MERCURE_PUBLIC_URL, MERCURE_PROTOCOL, MERCURE_JWT_SECRET,
  MERCURE_JWT_ALGORITHM, MERCURE_JWT_ISSUER, MERCURE_JWT_AUDIENCE,
  MERCURE_TRANSPORT_URL

Exit status: 0 when no check failed, 1 when one did, 2 for a mistake in the command.
`

const flags = {
  env: { type: 'string' },
  'app-url': { type: 'string' },
  ca: { type: 'string' },
  'cookie-name': { type: 'string' },
  'cookie-domain': { type: 'string' },
  'no-cookie': { type: 'boolean' },
  timeout: { type: 'string' },
  json: { type: 'boolean' },
  help: { type: 'boolean', short: 'h' },
  version: { type: 'boolean', short: 'v' }
} as const

interface Output {
  status: number
  stdout?: string
  stderr?: string
}

/** Runs the command line, and gives what to print. */
export async function runCommand (args: string[], env: Environment): Promise<Output> {
  let options: DoctorOptions
  try {
    if (args[0] === 'sql') return { status: 0, stdout: printSql(args.slice(1)) }
    const { values, positionals } = parseArgs({ args, options: flags, allowPositionals: true })
    if (values.help || positionals[0] === 'help') return { status: 0, stdout: help }
    if (values.version) return { status: 0, stdout: `${version()}\n` }
    if (positionals[0] !== 'doctor') throw new TypeError('The commands are "doctor" and "sql"')
    if (positionals.length > 1) throw new TypeError("doctor takes only options; give the app's URL with --app-url, and a file with --env")
    options = {
      env,
      envFile: values.env,
      caFile: values.ca,
      appOrigin: originOf(values['app-url']),
      cookie: values['no-cookie'] ? false : { name: values['cookie-name'], domain: values['cookie-domain'] },
      timeout: wholeNumber('--timeout', values.timeout, 5000)
    }
  } catch (error) {
    const problem = (error as Error).message.replace(/\. To specify a positional.*|\.$/s, '')
    return { status: 2, stderr: `${problem}.\nRun "fastify-turbo doctor --help" for the options.\n` }
  }

  const report = await examine(options)
  return { status: report.ok ? 0 : 1, stdout: args.includes('--json') ? `${JSON.stringify(report, null, 2)}\n` : formatReport(report) }
}

function printSql (args: string[]): string {
  const { values } = parseArgs({ args, options: { table: { type: 'string' }, help: flags.help } })
  return values.help ? help : schemaSql(tablesFor(values.table))
}

function version (): string {
  return (createRequire(import.meta.url)('fastify-turbo/package.json') as { version: string }).version
}

function originOf (typed: string | undefined): string | undefined {
  if (typed === undefined) return undefined
  const url = URL.parse(cleanText('--app-url', typed) ?? '')
  if (url && /^https?:$/.test(url.protocol)) return url.origin
  throw new TypeError('--app-url must be a URL that starts with http:// or https://, such as https://app.example.com')
}

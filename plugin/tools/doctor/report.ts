import { MercureError } from '../../../mercure/errors.js'

export const titles = {
  settings: 'Settings',
  transport: 'Transport',
  url: 'URL',
  tls: 'TLS',
  path: 'Path',
  protocol: 'Protocol',
  publisher: 'Publisher token',
  subscriber: 'Subscriber token',
  'round-trip': 'Private round trip',
  anonymous: 'Anonymous subscribers',
  'public-url': 'Public URL',
  cors: 'CORS',
  cookie: 'Cookie'
}

export type CheckId = keyof typeof titles

export interface Finding {
  status: 'ok' | 'warning' | 'failed' | 'skipped'
  message: string
  /** Only a failure has a code. It is stable. */
  code?: string
  fix?: string
}

export interface Report {
  ok: boolean
  checks: Array<{ id: CheckId } & Finding>
}

export const ok = (message: string): Finding => ({ status: 'ok', message })
export const skipped = (message: string): Finding => ({ status: 'skipped', message })
export const warning = (message: string, fix: string): Finding => ({ status: 'warning', message, fix })

/** Thrown by a check that fails. */
export class Problem extends Error {
  readonly code: string
  readonly fix: string

  constructor (code: `TURBO_DOCTOR_${string}` | MercureError['code'], message: string, fix: string) {
    super(message)
    this.code = code
    this.fix = fix
  }
}

export function failed (error: unknown): Finding {
  if (error instanceof Problem) return { status: 'failed', code: error.code, message: error.message, fix: error.fix }
  if (!(error instanceof MercureError)) throw error
  const { code, hint, message } = error
  return { status: 'failed', code, message: hint ? message.slice(0, -hint.length - 3) : message, fix: hint ?? 'Correct that setting' }
}

const labels = { ok: 'ok', warning: 'warn', failed: 'FAIL', skipped: 'skip' }

export function formatReport ({ ok, checks }: Report): string {
  const width = Math.max(...Object.values(titles).map((title) => title.length))
  const lines = checks.flatMap(({ id, status, message, code, fix }) => [
    `${labels[status].padEnd(4)}  ${titles[id].padEnd(width)}  ${message}${code ? ` [${code}]` : ''}`,
    ...fix ? [`${'Fix:'.padStart(width + 6)}  ${fix}`] : []
  ])
  const count = (wanted: Finding['status']): number => checks.filter(({ status }) => status === wanted).length
  const summary = ok
    ? count('warning') > 0 ? 'No check failed; see the warnings.' : 'All is well.'
    : `${count('failed')} ${count('failed') === 1 ? 'check' : 'checks'} failed.`
  return `${lines.join('\n')}\n\n${summary}\n`
}

import type { FastifyRequest } from 'fastify'
import { credentialsOf } from '../../../../mercure/hubs/signing-hub.js'
import { escapeHtml } from '../../../html/escape.js'
import type { Hubs } from '../../../hubs/hubs.js'
import { isSecretName } from './redact.js'

const limits = { values: 2000, secrets: 50 }

// Fewer characters would match ordinary text, and the gaps would give them away.
const shortest = 4

export function secretsOfHubs (hubs: Hubs): string[] {
  const keys = hubs.all.flatMap(({ hub }) => Object.values(credentialsOf(hub)?.keys ?? {}))
  return spellings(keys.flatMap((key) => key?.signWith.type === 'secret' ? key.signWith.export().toString() : []))
}

/** The passwords and tokens that a request brought, which its reply or an error may repeat under no name. */
export function secretsOfRequest ({ headers, params, query, body }: FastifyRequest): string[] {
  const { authorization, cookie = '', ...others } = headers
  const cookies = cookie.split(';').map((pair) => pair.slice(pair.indexOf('=') + 1).trim()).filter(({ length }) => length >= 16)
  const found = [authorization?.split(' ').at(-1) ?? '']

  const pending: Array<[value: unknown, isSecret: boolean]> = [params, query, others, body].map((part) => [part, false])
  for (const [value, isSecret] of pending) {
    if (typeof value === 'string' && isSecret) found.push(value)
    if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) continue
    for (const [name, inner] of Object.entries(value).slice(0, limits.values - pending.length)) {
      pending.push([inner, isSecret || isSecretName(name)])
    }
  }
  return spellings([...found, ...cookies].slice(0, limits.secrets))
}

function spellings (secrets: string[]): string[] {
  const all = secrets.filter(({ length }) => length >= shortest).flatMap((secret) =>
    [secret, escapeHtml(secret), JSON.stringify(secret).slice(1, -1), encodeURIComponent(secret.toWellFormed())])
  // The longest go first, so that one which holds another is hidden whole.
  return [...new Set(all)].sort((a, b) => b.length - a.length)
}

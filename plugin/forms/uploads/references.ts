// A page cannot put a file back into its input, so it holds a signed reference to the file under the input's name.
import { createHmac } from 'node:crypto'
import { isSameSecret } from '../../../mercure/auth/same-secret.js'
import type { KeptFile } from './storage/storage.js'

export type Key = string | Uint8Array

/** Where a reference is good. None of it is in the reference's text. */
export interface Scope {
  form: string
  key: string | undefined
  /** The keys that lead to the input. */
  field: readonly string[]
  user: string | undefined
}

const prefix = 'kept:'

function signature (body: string, { form, key, field, user }: Scope, secret: Key): string {
  const text = `kept file ${JSON.stringify([body, form, key ?? null, field, user ?? null])}`
  return createHmac('sha256', secret).update(text).digest('base64url')
}

export const isReference = (item: unknown): item is string => typeof item === 'string' && item.startsWith(prefix)

/** Gives `kept:body.signature`. */
export function signReference ({ id, name, type, size, expiresAt }: KeptFile, scope: Scope, secret: Key): string {
  const body = Buffer.from(JSON.stringify({ id, name, type, size, expiresAt })).toString('base64url')
  return `${prefix}${body}.${signature(body, scope, secret)}`
}

/** What a reference says of its file, which anyone may have written. */
export function claimsOf (reference: string): { id: string, name: string } | undefined {
  try {
    const { id, name } = decoded(reference)
    return typeof id === 'string' && typeof name === 'string' ? { id, name } : undefined
  } catch {
    return undefined
  }
}

/** Gives the file of a reference that was signed for this scope, and has not expired. */
export function readReference (reference: string, scope: Scope, secrets: readonly Key[]): KeptFile | undefined {
  const [body, signed] = partsOf(reference)
  const given = Buffer.from(signed)
  const isSigned = secrets.some((secret) => isSameSecret(given, Buffer.from(signature(body, scope, secret))))
  const file = isSigned ? decoded(reference) : undefined
  return file && file.expiresAt > Date.now() ? file : undefined
}

function partsOf (reference: string): [body: string, signature: string] {
  const [body = '', signed = ''] = reference.slice(prefix.length).split('.', 2)
  return [body, signed]
}

function decoded (reference: string): KeptFile {
  return JSON.parse(Buffer.from(partsOf(reference)[0], 'base64url').toString()) as KeptFile
}

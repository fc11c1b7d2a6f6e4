import { createCipheriv, createDecipheriv, createHash, randomBytes } from 'node:crypto'
import type { Claims } from '../../protocol/protocol.js'

/** A place in a log that can be compared with others, even once its entry has been trimmed. */
export interface Moment {
  epoch: string
  sequence: number
}

/** The user that a token was made for. */
export type Holder = PageHolder | ClaimedHolder

/** The user of a live page's token. */
export interface PageHolder {
  tag: string
  id: string
  /** Where the log stood before the app decided what this user may have. */
  issuedAt: Moment
}

/** The `sub` of any other token. */
export interface ClaimedHolder {
  tag: string
  id?: undefined
  /** Its `iat`, in milliseconds since 1970. */
  issuedAt: number
}

const claimName = 'turbo_user'

// The token's signature already shows any change, so the cipher has only to hide.
const cipherName = 'aes-256-ctr'
const ivLength = 16

/** Stands for a user in the log, at a fixed length. */
export const tagOf = (id: string): string => createHash('sha256').update(id).digest().toString('base64url', 0, 16)

/** The page's script can read its token, and the id may be a secret of its own, such as a session's. */
export function holderClaims (id: string, { epoch, sequence }: Moment, key: Uint8Array): Claims {
  const iv = randomBytes(ivLength)
  const cipher = createCipheriv(cipherName, key, iv)
  const text = JSON.stringify([id, epoch, sequence])
  return { [claimName]: Buffer.concat([iv, cipher.update(text), cipher.final()]).toString('base64url') }
}

/** Takes the claims of a token whose signature is good. It throws if they hold a user that it cannot read. */
export function readHolder (claims: Claims, key: Uint8Array): Holder | undefined {
  const { [claimName]: sealed, sub, iat = 0 } = claims
  if (sealed === undefined) {
    return typeof sub === 'string' ? { tag: tagOf(sub), issuedAt: Number(iat) * 1000 } : undefined
  }
  try {
    const bytes = Buffer.from(sealed as string, 'base64url')
    const text = createDecipheriv(cipherName, key, bytes.subarray(0, ivLength)).update(bytes.subarray(ivLength))
    const [id, epoch, sequence] = JSON.parse(text.toString()) as [string, string, number]
    return { tag: tagOf(id), id, issuedAt: { epoch, sequence } }
  } catch {
    throw new Error(`its "${claimName}" claim was not made by this app`)
  }
}

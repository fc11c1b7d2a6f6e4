import { createPrivateKey, type KeyObject } from 'node:crypto'
import { MercureError } from '../errors.js'

export const invalidKey = (message: string, hint: string): MercureError =>
  new MercureError('MERCURE_INVALID_KEY', message, { hint })

/** The text of a secret, if it is or holds a PEM. Windows tools save such files as UTF-16. */
export function pemText (secret: string | Uint8Array): string | undefined {
  // Read as UTF-8, such a file keeps a zero beside each character.
  const text = (typeof secret === 'string' ? secret : Buffer.from(secret).toString('latin1')).replaceAll('\0', '')
  return /-----BEGIN\s/.test(text) ? text : undefined
}

/** Imports a PEM as people store one: on one line, with `\n` escapes or CRLF, indented, quoted or beside others. */
export function importPrivateKey (name: string, text: string, passphrase: string | undefined): KeyObject {
  const unescaped = text.replace(/\\+[rn]/g, '\n').replace(/[^\S\r\n]+/g, ' ')
  const blocks = [...unescaped.matchAll(/-----BEGIN ([A-Z\d ]+)-----([^]*?)-----END \1-----/g)]
  const block = blocks.find(([, label]) => label!.endsWith('PRIVATE KEY'))
  if (block === undefined) {
    const label = blocks[0]?.[1]!.toLowerCase()
    throw label
      ? invalidKey(`${name} is a ${label}, and a private key is needed to sign tokens`, 'Give the PEM that starts with BEGIN PRIVATE KEY; the public key goes to the hub')
      : invalidKey(`${name} is a PEM without its END line`, 'In a .env file, put double quotes round a value of several lines')
  }

  const [, label, content] = block as unknown as [string, string, string]
  if (label.startsWith('OPENSSH')) {
    throw invalidKey(`${name} is an OpenSSH private key, and a PEM one is needed`, 'Make one with: openssl genpkey -algorithm ed25519')
  }
  const header = /(?:Proc-Type|DEK-Info): ?\S+/g
  const headers = content.match(header)
  const encrypted = headers !== null || label.startsWith('ENCRYPTED')
  if (encrypted && passphrase === undefined) throw invalidKey(`${name} is encrypted`, 'Give its passphrase as jwt.passphrase')

  const lines = content.replace(header, '').replace(/\s/g, '').match(/.{1,64}/g) ?? []
  const key = [`-----BEGIN ${label}-----`, ...headers ? [...headers, ''] : [], ...lines, `-----END ${label}-----`, ''].join('\n')
  try {
    return createPrivateKey({ key, passphrase })
  } catch {
    throw encrypted
      ? invalidKey(`${name} cannot be decrypted`, 'Check jwt.passphrase')
      : invalidKey(`${name} is a damaged PEM`, 'Copy the whole key again')
  }
}

import { createPrivateKey, createPublicKey, createSecretKey, hkdfSync, KeyObject } from 'node:crypto'
import { cleanText } from '../settings.js'
import { quote } from '../updates/topics.js'
import { importPrivateKey, invalidKey, pemText } from './private-key.js'

export interface KeyOptions {
  /** The secret shared with the hub, or a private key. */
  secret?: string | Uint8Array | KeyObject
  /** HS, RS, PS or ES with 256, 384 or 512, or EdDSA. By default the usual one for the kind of key. */
  algorithm?: string
  /** Decrypts an encrypted PEM. */
  passphrase?: string
}

export interface SigningKey {
  algorithm: string
  signWith: KeyObject
  verifyWith: KeyObject
}

const withSizes = (...families: string[]): string[] =>
  families.flatMap((family) => [256, 384, 512].map((size) => family + size))
const algorithms = [...withSizes('HS', 'RS', 'PS', 'ES'), 'EdDSA']
const curves: Record<string, string> = { prime256v1: 'ES256', secp384r1: 'ES384', secp521r1: 'ES512' }

/** Imports a key and checks that it suits its algorithm. No message holds any of it. */
export function signingKey (name: string, options: KeyOptions, warn: (message: string) => void): SigningKey {
  const key = importKey(name, options, warn)
  const { kind, suits } = describe(key)
  const algorithm = algorithmNamed(options.algorithm) ?? suits[0]
  if (algorithm === undefined) throw invalidKey(`${name} is ${kind}`, 'Give a shared secret, or a private RSA, P-256, P-384, P-521 or Ed25519 key')
  if (!suits.includes(algorithm)) {
    throw invalidKey(`${name} is ${kind}, which cannot sign with ${algorithm}`, algorithm.startsWith('HS') || key.type !== 'secret'
      ? `Use a key for ${algorithm}${suits.length > 0 ? `, or the algorithm ${suits.join(', ')}` : ''}`
      : 'Give the text of a private key in PEM format, not the name of its file')
  }

  if (key.type === 'secret') {
    const needed = Number(algorithm.slice(2)) / 8
    if (key.symmetricKeySize! < needed) {
      throw invalidKey(`${name} is ${key.symmetricKeySize} bytes long, and ${algorithm} needs ${needed}`, `Make one with "openssl rand -hex ${needed}" and give it to the hub too`)
    }
  } else if ((key.asymmetricKeyDetails?.modulusLength ?? 2048) < 2048) {
    throw invalidKey(`${name} is an RSA key of ${key.asymmetricKeyDetails!.modulusLength} bits, and 2048 are needed`, 'Make a longer key')
  }
  return { algorithm, signWith: key, verifyWith: key.type === 'secret' ? key : createPublicKey(key) }
}

export function deriveKey ({ signWith }: SigningKey, purpose: string): Uint8Array {
  const material = signWith.type === 'secret' ? signWith : Buffer.from(signWith.export({ format: 'jwk' }).d!, 'base64url')
  return new Uint8Array(hkdfSync('sha256', material, '', purpose, 32))
}

export function algorithmNamed (spelling: unknown): string | undefined {
  const text = cleanText('jwt.algorithm', spelling)
  if (text === undefined) return undefined
  const wanted = text.toUpperCase().replace(/^(H|R|E)(?:MAC|SA|CDSA)[.-]SHA-?/, '$1S').replace('ED25519', 'EDDSA')
  const algorithm = algorithms.find((name) => name.toUpperCase() === wanted)
  if (algorithm) return algorithm
  throw invalidKey(`The algorithm ${text.length > 16 ? 'given' : quote(text)} is unknown`, `Use one of ${algorithms.join(', ')}`)
}

function importKey (name: string, { secret, passphrase }: KeyOptions, warn: (message: string) => void): KeyObject {
  if (secret instanceof KeyObject) return secret
  if (typeof secret !== 'string' && !(secret instanceof Uint8Array)) {
    throw invalidKey(`${name} is of the wrong type`, 'Give a string, bytes or a KeyObject')
  }
  const pem = pemText(secret)
  if (pem !== undefined) return importPrivateKey(name, pem, passphrase)

  // The hub may hold the very same bytes, so tidying them here could be what breaks the signature.
  const bytes = Buffer.from(secret)
  const oddity = encodingOddity(bytes) ?? oddityOf(bytes.toString())
  if (oddity) warn(`${name} ${oddity}. It is used exactly as given, so the hub must have the same; if it does not, mend the value.`)
  return createSecretKey(bytes)
}

/** Names what shows that these bytes are a file in another encoding, or a key in another form than PEM. */
function encodingOddity (bytes: Buffer): string | undefined {
  const text = bytes.toString('latin1')
  // Once read as UTF-8, the mark of UTF-16 is two replacement characters.
  const body = text.replace(/^(\xFF\xFE|\xFE\xFF|(\xEF\xBF\xBD){2})/, '')
  if (/^\0?([^\0]\0){16}/.test(body)) return 'looks like text that was saved as UTF-16'
  if (text.startsWith('\xEF\xBB\xBF')) return 'starts with a byte-order mark'

  const decoded = Buffer.from(text, 'base64')
  if (pemText(decoded) !== undefined) return 'looks like a PEM in base64, which must be decoded to serve as a private key'
  if (isDer(bytes) || isDer(decoded)) return 'looks like a key with no BEGIN and END lines, which a PEM needs'
  if (/^\s*\{.*"kty"/s.test(text)) return 'looks like a JWK, which createPrivateKey() must turn into a KeyObject'
  return undefined
}

function isDer (key: Buffer): boolean {
  // Each of these forms is a sequence, whose tag this is.
  if (key[0] !== 0x30) return false
  return (['pkcs8', 'pkcs1', 'sec1'] as const).some((type) => {
    try {
      return Boolean(createPrivateKey({ key, format: 'der', type }))
    } catch {
      return false
    }
  })
}

function oddityOf (secret: string): string | undefined {
  if (secret.includes('\uFFFD')) return undefined
  if (/^(["']).*\1\s*$/s.test(secret)) return 'is wrapped in quotes'
  if (/[\r\n]$/.test(secret)) return 'ends in a line break'
  if (/^\s|\s$/.test(secret)) return 'starts or ends with white space'
  if (/^(ssh-|ecdsa-sha2-)\S+ AAAA/.test(secret)) return 'looks like a public SSH key'
  return undefined
}

function describe (key: KeyObject): { kind: string, suits: string[] } {
  if (key.type === 'secret') return { kind: 'a shared secret', suits: withSizes('HS') }
  if (key.type === 'public') return { kind: 'a public key, and a private key is needed', suits: [] }
  const type = key.asymmetricKeyType
  if (type === 'rsa') return { kind: 'an RSA key', suits: withSizes('RS', 'PS') }
  if (type === 'ed25519') return { kind: 'an Ed25519 key', suits: ['EdDSA'] }
  const curve = key.asymmetricKeyDetails?.namedCurve
  if (curve) return { kind: `an EC key on the curve ${curve}`, suits: curves[curve] ? [curves[curve]] : [] }
  return { kind: `a key of type ${type}`, suits: [] }
}

// Signs and verifies JWTs. jose does both through Web Crypto, which imports the key and crosses to another thread for
// each token. That costs many times more than an HMAC itself, and every page's connection needs two. So the usual
// token, signed with a shared secret, is handled here, and jose is loaded for all others.
import { createHmac } from 'node:crypto'
import type { Claims, TokenChecks } from '../protocol/protocol.js'
import { isSameSecret } from './same-secret.js'
import type { SigningKey } from './signing-key.js'

const utf8 = new TextDecoder('utf-8', { fatal: true })

const encode = (value: object): string => Buffer.from(JSON.stringify(value)).toString('base64url')

const usesHmac = (key: SigningKey): boolean => key.algorithm.startsWith('HS')

function hmac (key: SigningKey, text: string): string {
  return createHmac(`sha${key.algorithm.slice(2)}`, key.signWith).update(text).digest('base64url')
}

/** `type` goes in the token's header. */
export async function signJwt (claims: Claims, key: SigningKey, type: string): Promise<string> {
  const header = { alg: key.algorithm, typ: type }
  if (!usesHmac(key)) {
    const { SignJWT } = await import('jose/jwt/sign')
    return new SignJWT(claims).setProtectedHeader(header).sign(key.signWith)
  }
  // jose copies the claims so too, and the kind of key must not change what a token says.
  const text = `${encode(header)}.${encode(structuredClone(claims))}`
  return `${text}.${hmac(key, text)}`
}

/** Gives the claims of a valid token, and throws for any other. `type` is what our own tokens have in their header. */
export async function verifyJwt (token: string, key: SigningKey, type: string, checks: TokenChecks): Promise<Claims> {
  const claims = usesHmac(key) ? claimsOfUsualToken(token, key, type) : undefined
  if (claims && (checks.typ ?? type) === type && isPlainlyValid(claims, checks)) return claims

  // What is in any doubt is for jose to accept, or to refuse with the reason.
  const { jwtVerify } = await import('jose/jwt/verify')
  // jose compares times with a clock that it has rounded down, so it is given slack, and the caller checks them.
  const options = { ...checks, algorithms: [key.algorithm], clockTolerance: 1 }
  return (await jwtVerify(token, key.verifyWith, options)).payload
}

/** Reads a token without checking it. One that is not a JWT has no claims. */
export function peekClaims (token: string): Claims {
  const parts = token.split('.')
  return (parts.length === 3 ? decodeClaims(parts[1]!) : undefined) ?? {}
}

function decodeClaims (text: string): Claims | undefined {
  try {
    const claims: unknown = JSON.parse(utf8.decode(Buffer.from(text, 'base64url')))
    return typeof claims === 'object' && claims !== null && !Array.isArray(claims) ? claims as Claims : undefined
  } catch {
    return undefined
  }
}

/** The usual token has the right signature and, letter for letter, the header that we write. No header is parsed. */
function claimsOfUsualToken (token: string, key: SigningKey, type: string): Claims | undefined {
  const [, header, body, signature] = /^([\w-]+)\.([\w-]+)\.([\w-]+)$/.exec(token) ?? []
  if (header !== encode({ alg: key.algorithm, typ: type })) return undefined
  const expected = Buffer.from(hmac(key, `${header}.${body}`))
  if (!isSameSecret(Buffer.from(signature!), expected)) return undefined
  return decodeClaims(body!)
}

function isPlainlyValid (claims: Claims, { issuer, audience, requiredClaims = [] }: TokenChecks): boolean {
  if (![claims.iat, claims.nbf, claims.exp].every((time) => time === undefined || Number.isFinite(time))) return false
  const { nbf = 0, exp = Infinity } = claims as { nbf?: number, exp?: number }
  const now = Date.now() / 1000
  if (now < nbf || now >= exp) return false

  if (!requiredClaims.every((name) => Object.hasOwn(claims, name))) return false
  if (issuer !== undefined && claims.iss !== issuer) return false
  const named: unknown[] = Array.isArray(claims.aud) ? claims.aud : [claims.aud]
  return audience === undefined || [audience].flat().some((wanted) => named.includes(wanted))
}

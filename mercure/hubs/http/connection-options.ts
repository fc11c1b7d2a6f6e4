import { pemText } from '../../auth/private-key.js'
import { invalidConfig } from '../../settings.js'
import type { PoolOptions } from './pool.js'

type ConnectionOptions = Pick<PoolOptions, 'ca' | 'dispatcher'>

/** Checks the options that say how a hub is reached. */
export function connectionOptions ({ ca, dispatcher }: ConnectionOptions): ConnectionOptions {
  if (dispatcher != null && typeof dispatcher.dispatch !== 'function') {
    throw invalidConfig('The dispatcher option is not an undici dispatcher', "Give undici's Agent or ProxyAgent; an agent of node:http does not serve")
  }
  if (ca === undefined) return { dispatcher }
  if (dispatcher !== undefined) {
    throw invalidConfig('The ca option has no effect on a dispatcher of your own', "Put it in the dispatcher's connect option")
  }
  return { ca: [ca].flat().map(certificates) }
}

/** OpenSSL skips a certificate in silence if anything stands before it on its line, as a byte-order mark does. */
function certificates (file: string | Buffer): string {
  const blocks = pemText(file)?.match(/-----BEGIN [^-]*CERTIFICATE-----[^-]*-----END [^-]*-----/g)
  if (!blocks) throw invalidConfig('The ca option is not a certificate in PEM format', "Give the file's contents, not its name")
  return blocks.map((block) => `${block.replace(/\s*(?:\\[rn]|[\r\n])\s*/g, '\n').replace(/\n+/g, '\n')}\n`).join('')
}

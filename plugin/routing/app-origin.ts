import type { FastifyRequest } from 'fastify'
import { TurboError } from '../errors.js'

/**
 * The origin at which the visitor sees the app. A proxy's word that it is HTTPS is taken even without `trustProxy`:
 * a client that lies about it only makes its own cookie stricter.
 */
export function appOrigin (request: FastifyRequest): string {
  const secure = request.protocol === 'https' || /^\s*https\b/i.test(String(request.headers['x-forwarded-proto']))
  const url = `${secure ? 'https' : 'http'}://${request.host}`
  if (/^[\w.:[\]-]+$/.test(request.host) && URL.canParse(url)) return new URL(url).origin
  throw new TurboError('TURBO_INVALID_HOST', 'The Host header of this request is not a host name', { statusCode: 400 })
}

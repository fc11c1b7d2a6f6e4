import type { FastifyInstance, FastifyRequest } from 'fastify'
import { isFromTurbo } from '../../replies/turbo-request.js'
import { hasFileFields } from '../fields/file.js'

const advice = 'a form with a file field needs @fastify/multipart; install it, and add await fastify.register(multipart)'

const isUpload = ({ headers }: FastifyRequest): boolean => /^multipart\/form-data\s*;/i.test(headers['content-type'] ?? '')

/**
 * Fastify refuses an upload that it has no parser for before any handler runs, so the route's form is not known. In a
 * program that has made a file field at all, the error gains the likely cause if Turbo sent the upload or the route has
 * `config.form`. Any other may be an API's, whose answer must stay as it is, so there the cause goes to the log, once.
 */
export function explainMissingMultipart (fastify: FastifyInstance): void {
  let hasWarned = false
  fastify.addHook('onError', (request, _reply, error, done) => {
    if (error?.code !== 'FST_ERR_CTP_INVALID_MEDIA_TYPE' || !isUpload(request) || !hasFileFields()) return done()
    if (isFromTurbo(request) || request.routeOptions.config.form === true) {
      error.message += `: ${advice}`
    } else if (!hasWarned) {
      hasWarned = true
      request.log.warn(`An upload to ${request.routeOptions.url} was refused: ${advice}`)
    }
    done()
  })
}

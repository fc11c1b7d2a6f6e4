import type { FastifyInstance } from 'fastify'
import { LeavingSteps } from './leaving.js'
import { reserveState, stateOf } from './request-state.js'
import { completeTracingChannels } from './tracing-channels.js'

/** Gives each request its state, and each reply its way out. */
export function registerLifecycle (fastify: FastifyInstance): LeavingSteps {
  const steps = new LeavingSteps()
  reserveState(fastify)
  completeTracingChannels()
  fastify.addHook('onSend', steps.onSend)
  // An error handler may answer with a redirect, which would look like a success.
  fastify.addHook('onError', (request, _reply, _error, done) => {
    stateOf(request).hasErrored = true
    done()
  })
  return steps
}

import fastifyView from '@fastify/view'
import type { FastifyInstance } from 'fastify'
import { TurboError } from '../errors.js'
import { findEta, type ViewDecorator } from './find-eta.js'
import { carryHelpersInLocals } from './locals.js'
import { Views, type ViewsOptions } from './views.js'

/** Sets up @fastify/view when asked to, and joins whichever set-ups the app has when it starts. */
export async function registerViews (fastify: FastifyInstance, options: ViewsOptions): Promise<Views> {
  const views = new Views(options)
  carryHelpersInLocals(fastify, views.helpers)

  if (options.views !== undefined) {
    if (fastify.hasDecorator('view')) {
      throw new TurboError('TURBO_VIEWS_CONFLICT', 'The views option sets up @fastify/view, which this app has already registered; leave the option out to use that set-up')
    }
    const eta = views.eta!
    await fastify.register(fastifyView, {
      engine: { eta },
      root: eta.config.views,
      production: eta.config.cache,
      options: { async: true }
    })
  }

  const scopes = [fastify]
  fastify.addHook('onRegister', (scope) => { scopes.push(scope) })
  fastify.addHook('onReady', async () => {
    const decorators = new Set(scopes.splice(0).map((scope) => (scope as { view?: unknown }).view))
    for (const view of decorators) {
      const setup = typeof view === 'function' && await findEta(view as ViewDecorator)
      if (setup) views.adopt(view, setup)
    }
  })
  return views
}

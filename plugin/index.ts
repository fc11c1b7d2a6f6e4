import '@fastify/view'
import type { FastifyPluginAsync } from 'fastify'
import fastifyPlugin from 'fastify-plugin'
import { formsOptionNames, type FormsOptions, registerForms } from './forms/register.js'
import type { Helpers } from './helpers.js'
import { assertKnownOptions } from './known-options.js'
import { liveOptionNames, type LiveOptions, registerLive } from './live/register.js'
import { ownRoutes, type RoutesOptions } from './own-routes.js'
import { registerReplies, repliesOptionNames, type RepliesOptions } from './replies/register.js'
import { registerViews } from './views/register.js'
import { viewsOptionNames, type ViewsOptions } from './views/views.js'

declare module 'fastify' {
  interface FastifyInstance {
    /** Helpers that need no request. Each can be passed alone. */
    turbo: Helpers
  }
}

export interface TurboOptions extends ViewsOptions, RepliesOptions, FormsOptions, LiveOptions {
  routes?: RoutesOptions
}

// Fastify hands its own options of register() on to the plugin.
const optionNames = [
  ...viewsOptionNames,
  ...repliesOptionNames,
  ...formsOptionNames,
  ...liveOptionNames,
  'routes',
  'prefix',
  'logLevel',
  'logSerializers'
]

const plugin: FastifyPluginAsync<TurboOptions> = async (fastify, options) => {
  assertKnownOptions('fastify-turbo', options, optionNames)
  const routes = ownRoutes(fastify, options.routes)
  const views = await registerViews(fastify, options)
  const renderHelpers = registerReplies(fastify, options, views, routes)
  await registerForms(fastify, options, views)
  const live = await registerLive(fastify, options, views, routes)
  fastify.decorate('turbo', { ...renderHelpers, ...live.helpers })
}

/**
 * The plugin.
 *
 * @example
 * await fastify.register(turbo, { views: './views' })
 */
export const turbo = fastifyPlugin(plugin, { fastify: '5.x', name: 'fastify-turbo' })
export default turbo

export { TurboError } from './errors.js'
export * from './forms/public.js'
export { createHelpers, type Helpers, type HelpersOptions } from './helpers.js'
export * from './live/public.js'
export * from './replies/public.js'

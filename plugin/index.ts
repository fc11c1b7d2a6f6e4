import '@fastify/view'
import type { FastifyPluginAsync } from 'fastify'
import fastifyPlugin from 'fastify-plugin'
import { formsOptionNames, type FormsOptions, registerForms } from './forms/register.js'
import type { Helpers } from './helpers.js'
import { assertKnownOptions } from './known-options.js'
import { liveOptionNames, type LiveOptions, registerLive } from './live/register.js'
import { ownRoutes, type RoutesOptions } from './own-routes.js'
import { registerReplies, repliesOptionNames, type RepliesOptions } from './replies/register.js'
import { type DebugOption, debugSettings } from './tools/debug/options.js'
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
  /** Serves the debug page at `/_turbo/debug`. Default `false`. */
  debug?: DebugOption
}

// Fastify hands its own options of register() on to the plugin.
const optionNames = [
  ...viewsOptionNames,
  ...repliesOptionNames,
  ...formsOptionNames,
  ...liveOptionNames,
  'routes',
  'debug',
  'prefix',
  'logLevel',
  'logSerializers'
]

const plugin: FastifyPluginAsync<TurboOptions> = async (fastify, options) => {
  assertKnownOptions('fastify-turbo', options, optionNames)
  const debugging = debugSettings(options.debug)
  const debug = debugging && (await import('./tools/debug/register.js')).createDebug(fastify, debugging)
  const routes = ownRoutes(fastify, options.routes)
  const views = await registerViews(fastify, options)
  const renderHelpers = registerReplies(fastify, options, views, routes)
  await registerForms(fastify, options, views)
  const live = await registerLive(fastify, debug?.watchFailures(options) ?? options, views, routes)
  debug?.start(live.hubs, routes)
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
export type { DebugGuard, DebugOptions } from './tools/debug/options.js'

import type { FastifyPluginAsync } from 'fastify'
import fastifyPlugin from 'fastify-plugin'
import { ownRoutes, type RoutesOptions } from './own-routes.js'
import { registerReplies } from './replies/register.js'
import { registerViews } from './views/register.js'
import type { ViewsOptions } from './views/views.js'

// These bring the decorators' types into a program that imports the package.
import '@fastify/view'
import './replies/register.js'

export interface TurboOptions extends ViewsOptions {
  routes?: RoutesOptions
}

const plugin: FastifyPluginAsync<TurboOptions> = async (fastify, options) => {
  const routes = ownRoutes(fastify, options.routes)
  const views = await registerViews(fastify, options)
  registerReplies(fastify, views, routes)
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
export { domId } from './html/dom-id.js'
export { html, type Html, type HtmlValue, raw } from './html/html.js'
export { partial } from './streams/partial.js'
export { type Content, stream, type Streams, type Target, type TurboStream } from './streams/stream.js'

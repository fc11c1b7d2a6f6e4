// A bare import keeps a module's additions to Fastify's types in the declarations that the build emits.
// Ours come before those of @fastify/view, so that `Parameters<FastifyReply['view']>` still starts with a name.
import './views/register.js'
import '@fastify/view'
import './broadcasts/register.js'
import './formatters/register.js'
import './forms/http/urlencoded.js'
import type { FastifyPluginAsync } from 'fastify'
import fastifyPlugin from 'fastify-plugin'
import { broadcasterOptionNames, type BroadcasterOptions } from './broadcasts/broadcaster.js'
import { registerBroadcasts } from './broadcasts/register.js'
import { registerFormatters } from './formatters/register.js'
import { formsOptionNames, type FormsOptions, registerForms } from './forms/register.js'
import type { Helpers } from './helpers.js'
import { hubsOptionNames, type HubsOptions, registerHubs } from './hubs/register.js'
import { assertKnownOptions } from './known-options.js'
import { withoutHandedOn } from './lifecycle/handed-on-options.js'
import { registerLifecycle } from './lifecycle/register.js'
import { registerReplies, repliesOptionNames, type RepliesOptions } from './replies/register.js'
import { renderHelpers } from './replies/templates/render-helpers.js'
import { originOptionNames, type OriginOptions } from './routing/absolute-url.js'
import { registerRouting, routingOptionNames, type RoutingOptions } from './routing/register.js'
import { registerSubscriptions } from './subscriptions/register.js'
import { liveSettings, pageOptionNames, type PageOptions } from './subscriptions/settings.js'
import { disconnectHelper } from './subscriptions/users/disconnect.js'
import { presenceHelpers, type PresenceHelpers } from './subscriptions/users/presence.js'
import { type DebugOption, debugSettings } from './tools/debug/options.js'
import { registerViews } from './views/register.js'
import { viewsOptionNames, type ViewsOptions } from './views/views.js'

declare module 'fastify' {
  interface FastifyInstance {
    /** Helpers that need no request. Each can be passed alone. */
    turbo: Helpers & PresenceHelpers
  }
}

/** The options of `fastify.register(turbo, options)`. Most apps start with `views`, and add `identify` for sign-in. */
export interface TurboOptions
  extends ViewsOptions, RepliesOptions, FormsOptions, HubsOptions, PageOptions, BroadcasterOptions, RoutingOptions {
  /** Serves the debug page at `/_turbo/debug`. Default `false`. */
  debug?: DebugOption
  /** Where visitors reach the app, such as `'https://example.com'`. `url()` starts with it. */
  origin?: OriginOptions['origin']
}

const optionNames = [
  ...viewsOptionNames,
  ...originOptionNames,
  ...repliesOptionNames,
  ...formsOptionNames,
  ...hubsOptionNames,
  ...pageOptionNames,
  ...broadcasterOptionNames,
  ...routingOptionNames,
  'debug'
]

const plugin: FastifyPluginAsync<TurboOptions> = async (fastify, options) => {
  assertKnownOptions('fastify-turbo', withoutHandedOn(fastify, options), optionNames)
  const debugging = debugSettings(options.debug)
  const debug = debugging && (await import('./tools/debug/register.js')).createDebug(fastify, debugging)

  const steps = registerLifecycle(fastify)
  const routes = await registerRouting(fastify, options)
  const views = await registerViews(fastify, options)
  const renderReply = registerReplies(fastify, options, { steps, routes, views })
  registerFormatters(fastify, { steps, routes, renderReply })
  const signing = { identify: liveSettings(options).identify, secret: options.secret }
  await registerForms(fastify, options, { steps, views }, signing)

  const hubs = await registerHubs(fastify, options, { steps, routes, views })
  const parts = { steps, routes, views, hubs }
  registerSubscriptions(fastify, options, parts)
  const broadcastHelpers = registerBroadcasts(fastify, debug?.watchFailures(options) ?? options, parts)
  debug?.start(parts)

  const { broadcast } = broadcastHelpers
  fastify.decorate('turbo', {
    ...renderHelpers(views, routes.named, options),
    createForm: fastify.createForm,
    ...broadcastHelpers,
    ...presenceHelpers(fastify, { hubs, broadcast, canIdentify: options.identify !== undefined }),
    disconnect: disconnectHelper(hubs)
  })
}

/**
 * The Fastify plugin. It adds stream replies, forms and live pages: see `reply.turboStream()`, `reply.handleForm()`
 * and `reply.broadcast()`. Await it before you add routes.
 *
 * @example
 * await fastify.register(turbo, { views: './views' })
 */
export const turbo = fastifyPlugin(plugin, { fastify: '5.x', name: 'fastify-turbo' })
export default turbo

export type { PresentUser } from '../mercure/embedded/presence/roster.js'
export type { TransportOption } from '../mercure/embedded/transports/option.js'
export type { Transaction } from '../mercure/embedded/transports/postgres/transaction.js'
export type { MercureRouteOptions } from './broadcasts/api-resources.js'
export type { Broadcast, DefineResource, FlushBroadcasts, GetHub, WithoutBroadcasts } from './broadcasts/helpers.js'
export type { BroadcastMessage } from './broadcasts/receipt.js'
export type { Resource, ResourceOptions } from './broadcasts/resource.js'
export type { BroadcastOptions } from './broadcasts/stream-broadcast.js'
export { TurboError } from './errors.js'
export type { FormatterContext, FormatterOptions, StreamFormatter } from './formatters/formatter.js'
export * from './forms/public.js'
export type { CreateForm } from './forms/register.js'
export { createHelpers, type Helpers, type HelpersOptions } from './helpers.js'
export { domId } from './html/dom-id.js'
export { html, type Html, type HtmlValue, raw } from './html/html.js'
export type { MercureOptions } from './hubs/hubs.js'
export { type Topic, topicName } from './hubs/topic-name.js'
export type { TurboRequest } from './lifecycle/request-state.js'
export type { FlashMessages, FlashOptions } from './replies/flashes.js'
export type { NativeRedirectOptions } from './replies/native-options.js'
export type { Path, Render, RenderPage, RenderStreams, Url } from './replies/templates/render-helpers.js'
export type { PathParams } from './routing/build-path.js'
export type { TurboRoutes } from './routing/named-routes.js'
export { type DefinedPartial, definePartial, partial, type View } from './streams/partial.js'
export { type Content, stream, type Streams, type Target, type TurboStream } from './streams/stream.js'
export type { Version } from './streams/versions.js'
export type { ViewData } from './streams/view-data.js'
export type { Disconnect } from './subscriptions/users/disconnect.js'
export type { PresenceChange, WatchPresence, WhoIsOn } from './subscriptions/users/presence.js'
export type { DebugGuard, DebugOptions } from './tools/debug/options.js'
export type { ViewHelpers } from './view-helpers.js'

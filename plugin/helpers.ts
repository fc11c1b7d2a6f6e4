import { Broadcaster, broadcasterOptionNames, type BroadcasterOptions } from './broadcasts/broadcaster.js'
import { type BroadcastHelpers, broadcastHelpers } from './broadcasts/helpers.js'
import { type CreateForm, formsOptionNames, type FormsOptions, standaloneForms } from './forms/register.js'
import { Hubs, type MercureOption } from './hubs/hubs.js'
import { mercureHelper } from './hubs/mercure-replies.js'
import { assertKnownOptions } from './known-options.js'
import {
  type RenderHelpers,
  standaloneOptionNames,
  type StandaloneOptions,
  standaloneRenderHelpers
} from './replies/templates/render-helpers.js'
import { type Disconnect, disconnectHelper } from './subscriptions/users/disconnect.js'

/** Functions that need no request. Each can be passed alone. */
export interface Helpers extends RenderHelpers, BroadcastHelpers {
  createForm: CreateForm
  disconnect: Disconnect
}

/** The options of `createHelpers()`, for a worker or a script that has no Fastify app. */
export interface HelpersOptions extends StandaloneOptions, FormsOptions, BroadcasterOptions {
  /** A hub, or what the plugin's `mercure` option takes. Default: the one that the environment names. */
  hub?: MercureOption
}

const optionNames = [...standaloneOptionNames, ...formsOptionNames, ...broadcasterOptionNames, 'hub']

const log = {
  warn: (details: object, message: string): void => console.warn(message, details),
  error: (details: object, message: string): void => console.error(message, details)
}

/**
 * Gives the helpers of `fastify.turbo`, all but those of presence, with no Fastify, for a worker or a unit test.
 *
 * @example
 * const { broadcast } = createHelpers({ views: './views', hub: new Hub() })
 */
export function createHelpers (options: HelpersOptions = {}): Helpers {
  assertKnownOptions('createHelpers()', options, optionNames)
  const { views, helpers } = standaloneRenderHelpers(options)
  const hubs = new Hubs(options.hub, undefined, (message) => process.emitWarning(message, 'MercureWarning'))
  views.helpers.add({ mercure: mercureHelper(hubs) })
  const createForm = standaloneForms(options, views)
  const broadcasts = broadcastHelpers(hubs, views, new Broadcaster(hubs, options, log), log)
  views.start()
  return { ...helpers, createForm, ...broadcasts, disconnect: disconnectHelper(hubs) }
}

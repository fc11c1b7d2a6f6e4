import { assertKnownOptions } from './known-options.js'
import { Broadcaster, broadcasterOptionNames, type BroadcasterOptions } from './live/broadcaster.js'
import { Hubs, type MercureOption } from './live/hubs.js'
import { type LiveHelpers, liveHelpers } from './live/live-helpers.js'
import { mercureHelper } from './live/mercure-replies.js'
import {
  type RenderHelpers,
  standaloneOptionNames,
  type StandaloneOptions,
  standaloneRenderHelpers
} from './replies/render-helpers.js'

/** Functions that need no request. Each can be passed alone. */
export interface Helpers extends RenderHelpers, LiveHelpers {}

export interface HelpersOptions extends StandaloneOptions, BroadcasterOptions {
  /** A hub, or what the plugin's `mercure` option takes. Default: the one that the environment names. */
  hub?: MercureOption
}

const log = { error: (details: object, message: string): void => console.error(message, details) }

/**
 * Gives the helpers of `fastify.turbo` with no Fastify, for a worker or a unit test.
 *
 * @example
 * const { broadcast } = createHelpers({ views: './views', hub: new Hub() })
 */
export function createHelpers (options: HelpersOptions = {}): Helpers {
  assertKnownOptions('createHelpers()', options, [...standaloneOptionNames, ...broadcasterOptionNames, 'hub'])
  const { views, helpers } = standaloneRenderHelpers(options)
  const hubs = new Hubs(options.hub, undefined, (message) => process.emitWarning(message, 'MercureWarning'))
  views.helpers.add({ mercure: mercureHelper(hubs) })
  return { ...helpers, ...liveHelpers(hubs, views, new Broadcaster(hubs, options, log)) }
}

import { tracingChannel } from 'node:diagnostics_channel'

const events = ['start', 'end', 'asyncStart', 'asyncEnd', 'error'] as const

type Channels = Record<typeof events[number], { hasSubscribers: boolean }>

/**
 * Formatters and CSRF tokens hear from Fastify's tracing channel that a handler starts, which nothing else tells for a
 * route that came before the plugin. Fastify publishes only if the channel's `hasSubscribers` says so, and Bun 1.2
 * lacks that property. This supplies it as Node defines it.
 */
export function completeTracingChannels (): void {
  const channels = tracingChannel('fastify.request.handler')
  if ('hasSubscribers' in channels) return
  Object.defineProperty(Object.getPrototypeOf(channels), 'hasSubscribers', {
    configurable: true,
    get (this: Channels) {
      return events.some((event) => this[event].hasSubscribers)
    }
  })
}

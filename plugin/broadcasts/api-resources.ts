import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify'
import { TurboError } from '../errors.js'
import type { Hubs } from '../hubs/hubs.js'
import { addMercureLink, type HubChoice } from '../hubs/mercure-replies.js'
import { assertKnownOptions } from '../known-options.js'
import type { Step } from '../lifecycle/leaving.js'
import { appOrigin } from '../routing/app-origin.js'
import { basePathOf } from '../routing/base-path.js'
import type { OwnRoutes } from '../routing/own-routes.js'
import type { Broadcaster, CheckedBroadcast } from './broadcaster.js'

type Topics = string | readonly string[]

/** A route's `config.mercure`, which publishes what a JSON route has created, changed or deleted. */
export interface MercureRouteOptions extends HubChoice {
  /** Lets anyone who can reach the hub read the updates. */
  public?: boolean
  /** The topics to publish to, in place of the resource's IRI. */
  topics?: Topics | ((change: { request: FastifyRequest, iri: string, data: unknown }) => Topics)
  /** What a relative IRI is resolved against. Default: the origin of the request. */
  origin?: string
}

const writes = ['POST', 'PUT', 'PATCH', 'DELETE']

/** Gives the step that does what `config.mercure` asks of a leaving reply: advertise the hub, or publish the change. */
export function serveApiResources (
  fastify: FastifyInstance,
  { cameAfterOthers }: OwnRoutes,
  hubs: Hubs,
  broadcaster: Broadcaster
): Step {
  // Reading a route's config has a cost for every reply, so it is spared where onRoute has seen all the routes.
  let mayHaveAny = cameAfterOthers
  fastify.addHook('onRoute', ({ config }) => {
    if (!config?.mercure) return
    checkOptions(config.mercure, hubs)
    mayHaveAny = true
  })

  return (reply, payload) => {
    const { request, statusCode } = reply
    const config = mayHaveAny && request.routeOptions.config?.mercure
    if (!config) return
    if (request.method === 'GET' || request.method === 'HEAD') {
      if (statusCode < 400) addMercureLink(hubs, reply, { hub: checkOptions(config, hubs).hub })
    } else if (writes.includes(request.method) && statusCode >= 200 && statusCode < 300) {
      void broadcaster.send(() => checkChange(reply, payload, checkOptions(config, hubs), hubs), reply)
    }
  }
}

function checkOptions (config: unknown, hubs: Hubs): MercureRouteOptions {
  const options = (config === true ? {} : config) as MercureRouteOptions
  assertKnownOptions('config.mercure', options, ['hub', 'public', 'topics', 'origin'])
  hubs.find(options.hub)
  return options
}

function checkChange (
  reply: FastifyReply,
  payload: unknown,
  options: MercureRouteOptions,
  hubs: Hubs
): CheckedBroadcast {
  const { request } = reply
  const isJson = /json/.test(String(reply.getHeader('content-type'))) && (typeof payload === 'string' || Buffer.isBuffer(payload))
  const text = isJson ? String(payload) : ''
  const isRemoval = request.method === 'DELETE'
  if (text === '' && !isRemoval) {
    throw new TurboError('TURBO_RESOURCE_NOT_JSON', `${request.method} ${request.routeOptions.url} has config.mercure, but its reply holds no JSON to publish; answer with the resource`)
  }

  const data: unknown = text === '' ? undefined : JSON.parse(text)
  const id = (data as Record<string, unknown> | undefined)?.['@id']
  const url = basePathOf(request.server).of(request) + request.url
  const reference = typeof id === 'string' ? id : String(reply.getHeader('location') ?? url.split('?', 1)[0])
  const base = (): string => new URL(options.origin ?? appOrigin(request)).origin + url
  const iri = URL.canParse(reference) ? reference : new URL(reference, base()).href
  const topics = typeof options.topics === 'function' ? options.topics({ request, iri, data }) : options.topics ?? iri

  return {
    hub: hubs.find(options.hub),
    topics: [topics].flat(),
    private: options.public !== true,
    kind: 'json',
    render: () => ({ data: isRemoval ? JSON.stringify({ '@id': typeof id === 'string' ? id : iri }) : text })
  }
}

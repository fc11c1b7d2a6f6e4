import type { FastifyReply, FastifyRequest } from 'fastify'
import { TurboError } from '../errors.js'
import { assertKnownOptions } from '../known-options.js'
import { appOrigin } from './app-origin.js'
import type { Broadcaster, Draft } from './broadcaster.js'
import type { Hubs } from './hubs.js'
import { addMercureLink, type HubChoice } from './mercure-replies.js'

type Topics = string | readonly string[]

export interface MercureRouteOptions extends HubChoice {
  /** Lets anyone who can reach the hub read the updates. */
  public?: boolean
  /** The topics to publish to, in place of the resource's IRI. */
  topics?: Topics | ((change: { request: FastifyRequest, iri: string, data: unknown }) => Topics)
  /** What a relative IRI is resolved against. Default: the origin of the request. */
  origin?: string
}

const writes = ['POST', 'PUT', 'PATCH', 'DELETE']

export function checkMercureRoute (config: unknown, hubs: Hubs): MercureRouteOptions {
  const options = (config === true ? {} : config) as MercureRouteOptions
  assertKnownOptions('config.mercure', options, ['hub', 'public', 'topics', 'origin'])
  hubs.find(options.hub)
  return options
}

/** Does what `config.mercure` asks of a reply that is on its way out: advertises the hub, or publishes the change. */
export function serveApiResource (
  reply: FastifyReply,
  payload: unknown,
  config: unknown,
  hubs: Hubs,
  broadcaster: Broadcaster
): void {
  const { request, statusCode } = reply
  if (request.method === 'GET' || request.method === 'HEAD') {
    if (statusCode < 400) addMercureLink(hubs, reply, { hub: checkMercureRoute(config, hubs).hub })
  } else if (writes.includes(request.method) && statusCode >= 200 && statusCode < 300) {
    void broadcaster.send(() => draftChange(reply, payload, checkMercureRoute(config, hubs), hubs), reply)
  }
}

function draftChange (reply: FastifyReply, payload: unknown, options: MercureRouteOptions, hubs: Hubs): Draft {
  const { request } = reply
  const isJson = /json/.test(String(reply.getHeader('content-type'))) && (typeof payload === 'string' || Buffer.isBuffer(payload))
  const text = isJson ? String(payload) : ''
  const isRemoval = request.method === 'DELETE'
  if (text === '' && !isRemoval) {
    throw new TurboError('TURBO_RESOURCE_NOT_JSON', `${request.method} ${request.routeOptions.url} has config.mercure, but its reply holds no JSON to publish; answer with the resource`)
  }

  const data: unknown = text === '' ? undefined : JSON.parse(text)
  const id = (data as Record<string, unknown> | undefined)?.['@id']
  const reference = typeof id === 'string' ? id : String(reply.getHeader('location') ?? request.url.split('?', 1)[0])
  const base = (): string => new URL(options.origin ?? appOrigin(request)).origin + request.url
  const iri = URL.canParse(reference) ? reference : new URL(reference, base()).href
  const topics = typeof options.topics === 'function' ? options.topics({ request, iri, data }) : options.topics ?? iri

  return {
    hub: hubs.find(options.hub),
    topics: [topics].flat(),
    private: options.public !== true,
    render: () => ({ kind: 'json', data: isRemoval ? JSON.stringify({ '@id': typeof id === 'string' ? id : iri }) : text })
  }
}

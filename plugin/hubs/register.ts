import type { FastifyInstance, FastifyReply } from 'fastify'
import type { MercureHub } from '../../mercure/hubs/hub-interface.js'
import { wellKnownPath } from '../../mercure/updates/topics.js'
import type { LeavingSteps } from '../lifecycle/leaving.js'
import type { Routes } from '../routing/register.js'
import type { Views } from '../views/views.js'
import { cookiesStep } from './cookies.js'
import { Hubs, type MercureOption, type Mounting } from './hubs.js'
import {
  addMercureLink,
  clearMercureCookie,
  type HubChoice,
  linksStep,
  type MercureCookieOptions,
  mercureHelper,
  type MercureLinkOptions,
  setMercureCookie
} from './mercure-replies.js'
import { mountHub } from './mount.js'
import { noteRequestStarts } from './request-start.js'

declare module 'fastify' {
  interface FastifyInstance {
    /** The default hub. With `mercure: false` there is none. */
    mercure: MercureHub
  }

  interface FastifyReply {
    /**
     * Advertises the hub in a `Link` header.
     *
     * @example
     * return reply.addMercureLink().send(book)
     */
    addMercureLink (options?: MercureLinkOptions): this
    /**
     * Grants topics by cookie. All grants of one request become one cookie for each hub.
     *
     * @example
     * reply.setMercureCookie({ subscribe: topic`/users/${user.id}` })
     */
    setMercureCookie (options?: MercureCookieOptions): this
    /** Removes the hub's cookie, as at logout. */
    clearMercureCookie (options?: HubChoice): this
  }
}

export interface HubsOptions {
  /** The hub. Default: the one that the environment names, else the embedded hub. */
  mercure?: MercureOption
}

export const hubsOptionNames = ['mercure']

export async function registerHubs (
  fastify: FastifyInstance,
  options: HubsOptions,
  { steps, routes, views }: { steps: LeavingSteps, routes: Routes, views: Views }
): Promise<Hubs> {
  const mounting: Mounting = {
    path: fastify.prefix.replace(/\/$/, '') + wellKnownPath,
    fixedBase: routes.base.fixed,
    href: (request) => routes.own.scopeHref(request) + wellKnownPath
  }
  const hubs = new Hubs(options.mercure, mounting, (message) => fastify.log.warn(message))

  views.helpers.add({ mercure: mercureHelper(hubs) })
  for (const [name, act] of Object.entries({ addMercureLink, setMercureCookie, clearMercureCookie })) {
    fastify.decorateReply(name, function (this: FastifyReply, given?: HubChoice) {
      act(hubs, this, given)
      return this
    })
  }
  if (hubs.all.length === 0) return hubs

  fastify.decorate('mercure', hubs.find().hub as MercureHub)
  noteRequestStarts(fastify, hubs)
  steps.set('hubLinks', linksStep)
  steps.set('hubCookies', cookiesStep)
  if (hubs.embedded) await mountHub(fastify, hubs.embedded, routes.own.config)
  await Promise.all(hubs.all.map(({ hub }) => hub.ready?.()))
  return hubs
}

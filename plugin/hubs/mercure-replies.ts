import type { FastifyReply } from 'fastify'
import type { Grants } from '../../mercure/auth/tokens.js'
import { discoveryLink } from '../../mercure/updates/discovery.js'
import type { Selectors } from '../../mercure/updates/topics.js'
import { TurboError } from '../errors.js'
import { assertKnownOptions } from '../known-options.js'
import type { Step } from '../lifecycle/leaving.js'
import { stateOf } from '../lifecycle/request-state.js'
import { clearCookie, grantByCookie } from './cookies.js'
import { hubUrlFor, subscribeUrlFor } from './hub-address.js'
import type { Hubs, NamedHub } from './hubs.js'
import { startOf } from './request-start.js'

export interface HubChoice {
  /** The name of a hub. Default: the first. */
  hub?: string
}

export interface MercureCookieOptions extends Grants, HubChoice {}

export interface MercureLinkOptions extends HubChoice {
  /** The id of an update to resume after, or `true` for where the hub stood when this request began. */
  lastEventId?: string | boolean
}

export interface MercureUrlOptions extends Omit<MercureCookieOptions, 'subscribe'>, MercureLinkOptions {
  /** Topics whose private updates the cookie grants, or `true` for those of the URL. */
  subscribe?: Selectors | boolean
}

const grantNames = ['subscribe', 'publish', 'payload', 'additionalClaims'] as const

function cursorFor (
  reply: FastifyReply | undefined,
  hubs: Hubs,
  named: NamedHub,
  given?: string | boolean
): string | undefined {
  return given === true ? startOf(reply?.request, hubs, named).cursor : given || undefined
}

/** Makes the `mercure()` template helper. */
export const mercureHelper = (hubs: Hubs) => (
  reply: FastifyReply | undefined,
  topics?: Selectors,
  options: MercureUrlOptions = {}
): string => {
  assertKnownOptions('mercure()', options, [...grantNames, 'lastEventId', 'hub'])
  const named = hubs.find(options.hub)
  const url = subscribeUrlFor(named.hub, reply?.request, topics, cursorFor(reply, hubs, named, options.lastEventId))

  const grants = { ...options, subscribe: options.subscribe === true ? topics : options.subscribe || undefined }
  if (grantNames.some((name) => grants[name] != null)) {
    if (reply === undefined) {
      throw new TurboError('TURBO_NO_REPLY', 'mercure() cannot set a cookie in a template that has no reply; render it with reply.view() or reply.turboStream()')
    }
    grantByCookie(reply, named.hub, grants)
  }
  return url
}

export function setMercureCookie (hubs: Hubs, reply: FastifyReply, options: MercureCookieOptions = {}): void {
  assertKnownOptions('reply.setMercureCookie()', options, [...grantNames, 'hub'])
  grantByCookie(reply, hubs.find(options.hub).hub, options)
}

export function clearMercureCookie (hubs: Hubs, reply: FastifyReply, options: HubChoice = {}): void {
  assertKnownOptions('reply.clearMercureCookie()', options, ['hub'])
  clearCookie(reply, hubs.find(options.hub).hub)
}

export function addMercureLink (hubs: Hubs, reply: FastifyReply, options: MercureLinkOptions = {}): void {
  assertKnownOptions('reply.addMercureLink()', options, ['hub', 'lastEventId'])
  const named = hubs.find(options.hub)
  const { method, headers } = reply.request
  if (method === 'OPTIONS' && headers['access-control-request-method'] !== undefined) return

  const link = discoveryLink(hubUrlFor(named.hub, reply.request), cursorFor(reply, hubs, named, options.lastEventId))
  const state = stateOf(reply.request)
  state.hubLinks = [...state.hubLinks ?? [], link]
  writeLink(reply, link)
}

/** Writes the links once more as the reply leaves, since a later `reply.header('link', ...)` replaces them. */
export const linksStep: Step = (reply) => {
  stateOf(reply.request).hubLinks?.forEach((link) => writeLink(reply, link))
}

function writeLink (reply: FastifyReply, link: string): void {
  addToList(reply, 'link', link)
  addToList(reply, 'access-control-expose-headers', 'Link')
}

function addToList (reply: FastifyReply, name: string, item: string): void {
  const present = [reply.getHeader(name) ?? []].flat().join(', ')
  const isListed = `, ${present},`.toLowerCase().includes(`, ${item},`.toLowerCase())
  if (!isListed) reply.header(name, present ? `${present}, ${item}` : item)
}

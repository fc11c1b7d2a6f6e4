import { subscribe, unsubscribe } from 'node:diagnostics_channel'
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify'
import { stateOf } from '../../lifecycle/request-state.js'
import { isSafe, turboRequest } from '../../replies/turbo-request.js'
import { allowsCrossSite } from './cross-site.js'

/** Gives the token for a reply's forms. */
export type CsrfToken = (reply: FastifyReply) => string | undefined

type Protection = (request: object, reply: object, next: () => void) => void
type WithCookies = { unsignCookie (value: string): unknown }

export function noteReply (reply: FastifyReply): void {
  stateOf(reply.request).reply = reply
}

/**
 * Only a reply can make a token, and `request.form()` has none. Fastify announces each reply as its handler starts,
 * which needs no hook, so an app without @fastify/csrf-protection pays nothing.
 */
export function followReplies (fastify: FastifyInstance): void {
  const channel = 'tracing:fastify.request.handler:start'
  const listener = (message: unknown): void => noteReply((message as { reply: FastifyReply }).reply)
  const scopes = [fastify]
  fastify.addHook('onRegister', (scope) => { scopes.push(scope) })
  fastify.addHook('onReady', async () => {
    if (scopes.splice(0).some((scope) => scope.hasDecorator('csrfProtection'))) subscribe(channel, listener)
  })
  fastify.addHook('onClose', async () => { unsubscribe(channel, listener) })
}

/** One token a request: on a first visit, each call of `generateCsrf` would replace the secret of the one before. */
export function csrfTokenOf (request: FastifyRequest, generate: CsrfToken | undefined): string | undefined {
  const state = stateOf(request)
  const reply = state.reply as FastifyReply & { generateCsrf? (): string } | undefined
  if (reply?.generateCsrf && !reply.sent) {
    state.csrfToken ??= { value: generate ? generate(reply) : reply.generateCsrf() }
  }
  return state.csrfToken?.value
}

/** A later stream may hold a form, and by then a first visitor's secret could no longer be stored. */
export function makeTokenEarly (reply: FastifyReply, generate: CsrfToken | undefined): void {
  // Any other client shows no form, and should not be given a session for one.
  if (!turboRequest(reply.request).acceptsStream) return
  noteReply(reply)
  try {
    csrfTokenOf(reply.request, generate)
  } catch {
    // The reply may need no token. If it does, drawing its form throws this again.
  }
}

const protectionOf = (request: FastifyRequest): Protection | undefined =>
  (request.server as { csrfProtection?: Protection }).csrfProtection

export const needsCsrfToken = (request: FastifyRequest): boolean =>
  Boolean(protectionOf(request)) && !isSafe(request) && !allowsCrossSite(request)

/** Runs the check of @fastify/csrf-protection, which as a hook would come before a multipart body is read. */
export function verifyCsrf (request: FastifyRequest, body: object): Promise<void> {
  const check = protectionOf(request)!
  return new Promise((resolve, reject) => {
    const unsignCookie = (value: string): unknown => (request as unknown as WithCookies).unsignCookie(value)
    check(Object.create(request, { body: { value: body } }) as object, { send: reject, unsignCookie }, resolve)
  })
}

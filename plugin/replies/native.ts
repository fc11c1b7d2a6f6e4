import type { FastifyInstance, FastifyReply } from 'fastify'
import type { OwnRoutes } from '../routing/own-routes.js'
import { nativeQuery, type NativeRedirectOptions, withNotice } from './native-options.js'
import { redirectLocation, turboRedirect } from './redirects.js'
import { turboRequest } from './turbo-request.js'
import { appendVary } from './vary.js'

/** Adds the redirects that move a Hotwire Native app through its stack of screens. */
export function registerNative (fastify: FastifyInstance, routes: OwnRoutes): void {
  for (const move of ['recede', 'resume', 'refresh']) {
    // The apps know these paths, so they stay outside `routes.prefix`. An app acts on the path and shows no page.
    const path = `/${move}_historical_location`
    routes.addUnprefixed({
      method: 'GET',
      url: path,
      handler (_request, reply) {
        reply.type('text/html; charset=utf-8').send(Buffer.from('<!doctype html><title>One moment</title>'))
      }
    })

    fastify.decorateReply(`${move}OrRedirect`, function (this: FastifyReply, url: string | URL, options: NativeRedirectOptions = {}) {
      const location = redirectLocation(url, this.request)
      const query = nativeQuery(`reply.${move}OrRedirect()`, options)
      const { native, frame } = turboRequest(this.request)
      if (!native) return withNotice(this, options.notice).redirect(location, 303)
      const href = routes.scopeHref(this.request) + path
      // The app never hears of a redirect that a frame follows.
      return frame === undefined ? this.redirect(href + query, 303) : turboRedirect(this, href + query)
    })
  }
}

/** The template helper. A page that asks differs by client, which a cache must know. */
export function isNative (reply: FastifyReply | undefined): boolean {
  if (reply === undefined) return false
  appendVary(reply, 'User-Agent')
  return turboRequest(reply.request).native
}

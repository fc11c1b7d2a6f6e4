import type { FastifyInstance, FastifyReply } from 'fastify'
import type { OwnRoutes } from '../own-routes.js'
import { redirectLocation, turboRedirect } from './redirects.js'
import { turboRequest } from './turbo-request.js'

/** Adds the redirects that move a Hotwire Native app through its stack of screens. */
export function registerNative (fastify: FastifyInstance, { config }: OwnRoutes): void {
  for (const move of ['recede', 'resume', 'refresh']) {
    // The apps know these paths, so they stay outside `routes.prefix`. An app acts on the path and shows no page.
    const path = `/${move}_historical_location`
    const href = fastify.prefix.replace(/\/$/, '') + path
    fastify.get(path, { config: { ...config }, schema: { hide: true } as object }, (_request, reply) => {
      reply.type('text/html; charset=utf-8').send('<!doctype html><title>One moment</title>')
    })

    fastify.decorateReply(`${move}OrRedirect`, function (this: FastifyReply, url: string | URL) {
      const location = redirectLocation(url)
      const { native, frame } = turboRequest(this.request)
      if (!native) return this.redirect(location, 303)
      // The app never hears of a redirect that a frame follows.
      return frame === undefined ? this.redirect(href, 303) : turboRedirect(this, href)
    })
  }
}

import { domId } from '../html/dom-id.js'
import { json } from '../html/json.js'
import type { Views } from '../views/views.js'
import type { FlashRenderer } from './flashes.js'
import { requestedFrame, turboFrame } from './frames.js'
import type { NamedRoutes } from './named-routes.js'
import { turboMeta } from './turbo-meta.js'

/** Adds the template helpers that work with or without Fastify. */
export function addTemplateHelpers ({ helpers }: Views, named: NamedRoutes, flashes: FlashRenderer): void {
  helpers.add({
    domId: withoutReply(domId),
    json: withoutReply(json),
    path: withoutReply(named.path),
    turboMeta: withoutReply(turboMeta),
    turboFlashes: (reply) => flashes.page(reply),
    requestedFrame
  })
  helpers.add({ turboFrame: withoutReply(turboFrame) }, { takesBody: true })
}

function withoutReply<Args extends unknown[]> (helper: (...args: Args) => unknown) {
  return (_reply: unknown, ...args: Args) => helper(...args)
}

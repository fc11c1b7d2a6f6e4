import { domId } from '../../html/dom-id.js'
import { json } from '../../html/json.js'
import type { NamedRoutes } from '../../routing/named-routes.js'
import { partial } from '../../streams/partial.js'
import type { Views } from '../../views/views.js'
import type { FlashRenderer } from '../flashes.js'
import { requestedFrame, turboDialog, turboFrame } from '../frames.js'
import { isNative } from '../native.js'
import { renderStreamsHelper, streamHelper } from './stream-helpers.js'
import { turboMeta } from './turbo-meta.js'

/** Adds the template helpers that work with or without Fastify. */
export function addTemplateHelpers (views: Views, named: NamedRoutes, flashes: FlashRenderer): void {
  const { helpers } = views
  helpers.add({
    domId: withoutReply(domId),
    json: withoutReply(json),
    path: named.pathFor,
    turboMeta: withoutReply(turboMeta),
    turboFlashes: (reply) => flashes.page(reply),
    partial: withoutReply(partial),
    renderStreams: renderStreamsHelper(views),
    isNative,
    requestedFrame,
    turboDialog
  })
  helpers.add({ turboFrame: withoutReply(turboFrame) }, { takesBody: true })
  helpers.addGroup('stream', (reply) => streamHelper(views, flashes, reply), { takesBody: true })
}

function withoutReply<Args extends unknown[]> (helper: (...args: Args) => unknown) {
  return (_reply: unknown, ...args: Args) => helper(...args)
}

import type { FastifyInstance } from 'fastify'
import { TurboError } from '../errors.js'
import type { View } from '../streams/partial.js'
import type { DataArgument } from '../streams/view-data.js'
import { explaining } from './eta/explaining.js'
import { takingLocals } from './fastify-view/given-locals.js'
import { registerOwnView } from './fastify-view/own-setup.js'
import { probeView } from './fastify-view/probe.js'
import { type ViewMethod, withHelpers } from './fastify-view/reply-methods.js'
import { setupsOf, type ViewSetup } from './fastify-view/setups.js'
import { ownPage } from './functions/own-view.js'
import { addViewMethods } from './functions/reply-methods.js'
import { replyPrototype, scopesIn, scopesOutFrom } from './internals.js'
import { decorateLocals } from './locals.js'
import { Views, type ViewsOptions } from './views.js'

declare module 'fastify' {
  interface FastifyInstance {
    /**
     * Renders a function with no reply. It needs the `views` option.
     *
     * @example
     * const markup = await fastify.view(TaskPage, { task })
     */
    view<Data extends object = object>(view: View<Data>, ...data: DataArgument<Data>): Promise<string>
  }

  interface FastifyReply {
    /**
     * Sends the page that a function renders. Where the app registers @fastify/view itself, use `renderForm()`.
     *
     * @example
     * return reply.view(TaskPage, { task })
     */
    view<Data extends object = object>(view: View<Data>, ...data: DataArgument<Data>): FastifyReply
    /**
     * Gives the page that a function renders, and sets the content type.
     *
     * @example
     * return reply.viewAsync(TaskPage, { task })
     */
    viewAsync<Data extends object = object>(view: View<Data>, ...data: DataArgument<Data>): Promise<string>
  }
}

const hasUsualName = ({ names }: ViewSetup): boolean => names[0] === 'view'

/** Sets up @fastify/view when asked to, and joins whichever set-ups the app has when it starts. */
export async function registerViews (fastify: FastifyInstance, options: ViewsOptions): Promise<Views> {
  const views = new Views(options)
  const hasOwnView = options.views !== undefined
  decorateLocals(fastify, views.helpers, { hasRenderOption: options.render !== undefined })

  if (hasOwnView) {
    assertNoOtherView(scopesOutFrom(fastify))
    const eta = explaining(views.eta!)
    views.useOwnView(await registerOwnView(fastify, eta, views.data.forEta, (page) => ownPage(page, views)))
  }

  const later: FastifyInstance[] = []
  fastify.addHook('onRegister', (scope) => { later.push(scope) })
  fastify.addHook('onReady', async () => {
    if (hasOwnView) assertNoOtherView([fastify])
    views.start()
    // The first set-up renders whatever has no reply, so the likeliest to be the app's main one comes first.
    const scopes = new Set([...scopesOutFrom(fastify), ...later.splice(0), ...scopesIn(fastify)])
    const setups = [...scopes].flatMap((scope) => setupsOf(scope, { mayBeWrapped: !hasOwnView }))
    setups.sort((one, other) => Number(hasUsualName(other)) - Number(hasUsualName(one)))
    for (const setup of setups) await join(fastify, views, setup)
    addViewMethods(fastify, (view, data, reply) => views.render(view, data, reply))
  })
  return views
}

function assertNoOtherView (scopes: FastifyInstance[]): void {
  const setups = scopes.flatMap((scope) => setupsOf(scope, { mayBeWrapped: false }))
  if (!setups.some(hasUsualName)) return
  throw new TurboError('TURBO_VIEWS_CONFLICT', 'The views option sets up @fastify/view, which this app registers too; leave the option out to use that set-up')
}

async function join (fastify: FastifyInstance, views: Views, setup: ViewSetup): Promise<void> {
  const { scope, names } = setup
  const view = takingLocals(setup.view)
  Reflect.set(scope, names[0], view)

  const addHelpers = views.adopt(view, await probeView(view))
  const theirs = replyPrototype(scope)
  // Replies outside the plugin's scope keep the methods that they have.
  const ours = scopesOutFrom(fastify).includes(scope) ? replyPrototype(fastify) : theirs
  for (const name of names) {
    if (ours[name] === theirs[name]) ours[name] = withHelpers(theirs[name] as ViewMethod, addHelpers)
  }
}

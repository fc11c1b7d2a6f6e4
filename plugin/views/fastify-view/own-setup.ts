import fastifyView from '@fastify/view'
import type { Eta } from 'eta'
import type { FastifyInstance } from 'fastify'
import { decorateUnlessTaken, replyPrototype } from '../internals.js'
import { copyingLocals } from '../locals.js'
import { takingLocals } from './given-locals.js'
import type { ViewDecorator } from './probe.js'
import { type AddHelpers, type ViewMethod, withHelpers } from './reply-methods.js'

export interface OwnView {
  view: ViewDecorator
  viewAsync: ViewMethod
}

const privateName = 'fastifyTurboView'

function take<Value> (holder: object, name: string): Value {
  const value = Reflect.get(holder, name) as Value
  Reflect.deleteProperty(holder, name)
  return value
}

/** Gives what @fastify/view is to render for the page that the app has given. */
type PreparePage = (page: unknown) => unknown

function preparing<Method extends ViewDecorator | ViewMethod> (method: Method, preparePage: PreparePage): Method {
  // The data is passed even if there is none, since `fastify.view()` takes a function that comes last for a callback.
  function wrapper (this: unknown, page: unknown, data: unknown, ...rest: unknown[]): unknown {
    return Reflect.apply(method, this, [preparePage(page), data, ...rest])
  }
  return Object.assign(wrapper, method)
}

function withPlainLocals (method: ViewMethod): ViewMethod {
  return function (page, data, options) {
    return copyingLocals(this, () => method.call(this, page, data, options))
  }
}

/** Registers @fastify/view for the `views` option. Its decorators get their usual names where those are free. */
export async function registerOwnView (
  fastify: FastifyInstance,
  eta: Eta,
  addHelpers: AddHelpers,
  preparePage: PreparePage
): Promise<OwnView> {
  await fastify.register(fastifyView, {
    engine: { eta },
    root: eta.config.views,
    production: eta.config.cache,
    options: { async: true },
    propertyName: privateName
  })

  const replies = replyPrototype(fastify)
  const view = takingLocals(preparing(take<ViewDecorator>(fastify, privateName), preparePage))
  const replyMethod = (name: string): ViewMethod =>
    withHelpers(preparing(withPlainLocals(take<ViewMethod>(replies, name)), preparePage), addHelpers)
  const replyView = replyMethod(privateName)
  const viewAsync = replyMethod(`${privateName}Async`)

  decorateUnlessTaken(fastify, 'view', { value: view, writable: true })
  decorateUnlessTaken(replies, 'view', { value: replyView, writable: true })
  decorateUnlessTaken(replies, 'viewAsync', { value: viewAsync, writable: true })
  return { view, viewAsync }
}

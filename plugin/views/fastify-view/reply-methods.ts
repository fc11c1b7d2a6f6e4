import type { FastifyReply } from 'fastify'

/** `reply.view()` or `reply.viewAsync()`. */
export type ViewMethod = (this: FastifyReply, page: unknown, data?: object, options?: object) => Promise<string>

/** Gives the data of a page with the helpers added, in the way that its engine needs. */
export type AddHelpers = (data: object | undefined, reply?: FastifyReply) => object

const wrappers = new WeakSet<object>()

/** Makes a method of @fastify/view hand the reply's helpers to its templates, so that `reply.locals` need not. */
export function withHelpers (method: ViewMethod, addHelpers: AddHelpers): ViewMethod {
  const wrapper: ViewMethod = function (page, data, options) {
    return method.call(this, page, addHelpers(data, this), options)
  }
  wrappers.add(wrapper)
  return wrapper
}

/** Whether a reply's method is that of @fastify/view, and not the app's own of the same name. */
export const isViewMethod = (method: unknown): boolean => wrappers.has(method as object)

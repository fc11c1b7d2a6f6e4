import { isHelpers } from '../template-helpers.js'
import type { ViewDecorator } from './probe.js'

const wrappers = new WeakSet<ViewDecorator>()

/**
 * Makes `fastify.view(name, reply.locals)` hand on that reply's helpers. @fastify/view copies the data, and the copy
 * would lack `turbo`, which is not among the keys of the locals.
 */
export function takingLocals (view: ViewDecorator): ViewDecorator {
  if (wrappers.has(view)) return view

  function wrapper (this: unknown, ...args: unknown[]): Promise<string> {
    const data = args[1] as { turbo?: unknown } | null | undefined
    if (isHelpers(data?.turbo)) args[1] = { ...data, turbo: data.turbo }
    return Reflect.apply(view, this, args) as Promise<string>
  }
  wrappers.add(wrapper)
  return Object.assign(wrapper, view)
}

import type { FastifyReply } from 'fastify'

/** A function that templates can call. `reply` is absent in a broadcast, a worker or `fastify.view()`. */
export type TemplateHelper = (reply: FastifyReply | undefined, ...args: never[]) => unknown

const kReply = Symbol('reply')

interface Bound {
  [kReply]: FastifyReply | undefined
}

/** The template helpers of one app. */
export class TemplateHelpers {
  readonly names: string[] = []
  /** The helpers that can wrap a piece of a template, as Eta's own `block()` does. */
  readonly takingBody: string[] = []
  readonly #prototype = {}

  add (helpers: Record<string, TemplateHelper>, { takesBody = false } = {}): void {
    for (const [name, helper] of Object.entries(helpers)) {
      this.names.push(name)
      if (takesBody) this.takingBody.push(name)
      // A helper is bound when a template reads it, so a render pays only for those that it uses.
      Object.defineProperty(this.#prototype, name, {
        get (this: Bound) {
          return helper.bind(undefined, this[kReply])
        }
      })
    }
  }

  /** Gives the object that templates know as `it.turbo`. */
  bind (reply: FastifyReply | undefined): object {
    const bound = Object.create(this.#prototype) as Bound
    bound[kReply] = reply
    return bound
  }
}

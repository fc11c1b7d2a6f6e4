import type { FastifyReply } from 'fastify'

/** A function that templates can call. `reply` is absent in a broadcast, a worker or `fastify.view()`. */
export type TemplateHelper = (reply: FastifyReply | undefined, ...args: never[]) => unknown

/** The key of the helpers in a template's data. Being a symbol, it is in no list of keys and no JSON. */
export const kHelpers = Symbol('fastify-turbo.helpers')
const kReply = Symbol('reply')

/** The helpers for one reply, or for none: the object that templates know as `turbo`. */
export interface BoundHelpers {
  readonly [name: string]: unknown
  [kReply]: FastifyReply | undefined
}

interface Traits {
  /** Whether it can wrap a piece of a template, as Eta's own `block()` does. */
  takesBody?: boolean
  /** `false` keeps the name out of a template's variables, so that the helper is only on `it.turbo`. */
  isBare?: boolean
}

/** The template helpers of one app. */
export class TemplateHelpers {
  readonly traits = new Map<string, Required<Traits>>()
  readonly #prototype = {}

  add (helpers: Record<string, TemplateHelper>, traits?: Traits): void {
    for (const [name, helper] of Object.entries(helpers)) {
      this.addGroup(name, (reply) => helper.bind(undefined, reply), traits)
    }
  }

  /** Adds what `make` gives for a reply, such as an object of helpers, under one name. */
  addGroup (name: string, make: (reply: FastifyReply | undefined) => object, traits?: Traits): void {
    this.traits.set(name, { takesBody: false, isBare: true, ...traits })
    // A helper is bound when a template reads it, so a render pays only for those that it uses.
    Object.defineProperty(this.#prototype, name, {
      get (this: BoundHelpers) {
        return make(this[kReply])
      }
    })
  }

  bind (reply: FastifyReply | undefined): BoundHelpers {
    const bound = Object.create(this.#prototype) as BoundHelpers
    bound[kReply] = reply
    return bound
  }
}

export const isObject = (value: unknown): value is object => typeof value === 'object' && value !== null

export const isHelpers = (value: unknown): value is BoundHelpers => isObject(value) && kReply in value

export const replyOf = (helpers: BoundHelpers): FastifyReply | undefined => helpers[kReply]

/** The helpers that a template's data holds: under our own key, or as `turbo`, as `reply.locals` has them. */
export function helpersIn (data: unknown): BoundHelpers | undefined {
  if (!isObject(data)) return undefined
  if (kHelpers in data) return data[kHelpers] as BoundHelpers
  const turbo = 'turbo' in data && data.turbo
  return isHelpers(turbo) ? turbo : undefined
}

/** Gives data less a `turbo` that holds the helpers. Any other `turbo` is the app's own, and stays. */
export function withoutHelpers (data: object | undefined): object | undefined {
  if (!isObject(data) || !('turbo' in data) || !isHelpers(data.turbo)) return data
  const { turbo: _helpers, ...rest } = data
  return rest
}

/** The reply that a page is rendered for, from the data that its template is given. */
export function replyIn (data: unknown): FastifyReply | undefined {
  return helpersIn(data)?.[kReply]
}

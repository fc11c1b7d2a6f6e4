import type { FastifyInstance, FastifyReply } from 'fastify'
import { type Locals, stateOf } from '../lifecycle/request-state.js'
import { viewAsyncOf } from './functions/reply-methods.js'
import { decorateUnlessTaken, replyPrototype } from './internals.js'
import { mirror } from './mirror.js'
import { portableHelpers } from './other-engines/helpers.js'
import { isHelpers, isObject, replyOf, type TemplateHelpers } from './template-helpers.js'

/** The reply that each object is the locals of, and so whose helpers its `turbo` gives. */
const owners = new WeakMap<object, { reply: FastifyReply, helpers: TemplateHelpers }>()
/** Objects that the app gives to more than one reply. They must never hold the helpers of any one of them. */
const shared = new WeakSet<object>()

const ownGetters = new WeakSet<object>()

/** The reply whose locals are about to be read only to be copied. */
let copying: FastifyReply | undefined

/**
 * Runs a call of @fastify/view that begins by copying a reply's locals. The copy would not take the helpers, so this
 * one reading is spared the cost of adding them.
 */
export function copyingLocals<Result> (reply: FastifyReply, render: () => Result): Result {
  copying = reply
  try {
    return render()
  } finally {
    copying = undefined
  }
}

const turboProperty = {
  configurable: true,
  get (this: object): object | undefined {
    const owner = owners.get(this)
    return owner && portableHelpers(owner.helpers, owner.reply)
  },
  set (this: object, value: unknown): void {
    Object.defineProperty(this, 'turbo', { value, writable: true, enumerable: true, configurable: true })
  }
}

/**
 * Makes `reply.locals` the app's own object, on which the helpers can be read as `turbo` but are not listed. Fastify
 * assigns the first value of an app's own `locals` decorator to each reply, which comes here like any other.
 */
export function decorateLocals (
  fastify: FastifyInstance,
  helpers: TemplateHelpers,
  { hasRenderOption }: { hasRenderOption: boolean }
): void {
  function withTurbo (locals: Locals, reply: FastifyReply): Locals {
    if (hasAppsTurbo(locals) || owners.get(locals)?.reply === reply) return locals
    const holder = isFree(locals, reply) ? locals : mirror(locals, 'turbo')
    // An app that renders its own pages hands them `{ ...reply.locals }`, which copies only what is listed.
    const enumerable = hasRenderOption && viewAsyncOf(reply) === undefined
    owners.set(holder, { reply, helpers })
    return Object.defineProperty(holder, 'turbo', { ...turboProperty, enumerable })
  }

  function get (this: FastifyReply): Locals | null {
    const state = stateOf(this.request)
    if (copying === this) {
      copying = undefined
      return state.localsWithHelpers ?? state.locals ?? null
    }
    if (state.locals === undefined) state.locals = {}
    if (!isObject(state.locals)) return state.locals
    return state.localsWithHelpers ??= withTurbo(state.locals, this)
  }

  ownGetters.add(get)
  decorateUnlessTaken(replyPrototype(fastify), 'locals', {
    get,
    set (this: FastifyReply, locals: Locals | null) {
      // Fastify assigns a decorator that is a function to the prototype, and not to a reply.
      if (!Object.hasOwn(this, 'request')) {
        Object.defineProperty(this, 'locals', { value: locals, writable: true, configurable: true })
        return
      }
      const state = stateOf(this.request)
      state.locals = locals
      state.localsWithHelpers = undefined
    }
  })
}

/** What the app has put in `reply.locals`. Reading that property would add the helpers, at a cost to every reply. */
export function localsOf (reply: FastifyReply | undefined): Locals | null | undefined {
  if (reply === undefined) return undefined
  const getter = (reply as unknown as { __lookupGetter__ (name: string): object }).__lookupGetter__('locals')
  if (!ownGetters.has(getter)) return (reply as { locals?: Locals }).locals
  const state = stateOf(reply.request)
  return state.localsWithHelpers ?? state.locals
}

function hasAppsTurbo (locals: Locals): boolean {
  if (!('turbo' in locals) || isHelpers(locals.turbo)) return false
  // An object made with Object.create(reply.locals) inherits our getter, which gives it nothing.
  return locals.turbo !== undefined || Object.hasOwn(locals, 'turbo')
}

/** Whether an object can take a reply's helpers. One that another reply has had is noted as shared. */
function isFree (locals: Locals, reply: FastifyReply): boolean {
  const owner = owners.get(locals)?.reply ?? (isHelpers(locals.turbo) ? replyOf(locals.turbo) : undefined)
  if (owner !== undefined && owner !== reply) {
    shared.add(locals)
    if (owner.sent && owners.delete(locals) && isOurs(locals)) Reflect.deleteProperty(locals, 'turbo')
  }
  return !shared.has(locals) && Object.isExtensible(locals)
}

const isOurs = (locals: Locals): boolean => Object.getOwnPropertyDescriptor(locals, 'turbo')?.get === turboProperty.get

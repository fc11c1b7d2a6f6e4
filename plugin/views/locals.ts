import type { FastifyInstance, FastifyReply } from 'fastify'
import type { TemplateHelpers } from './template-helpers.js'

type Locals = Record<string | symbol, unknown>

const kLocals = Symbol('fastify-turbo.locals')
const kLocalsWithHelpers = Symbol('fastify-turbo.localsWithHelpers')

type Holder = FastifyReply & { [kLocals]?: Locals | null, [kLocalsWithHelpers]?: Locals | null }

/** What the app itself has put in `reply.locals`. */
export function ownLocals (reply: FastifyReply): object | null | undefined {
  return (reply as Holder)[kLocals]
}

/**
 * Makes `reply.locals`, the one thing that @fastify/view hands from a reply to its templates, carry the helpers
 * whatever the app assigns to it.
 */
export function carryHelpersInLocals (fastify: FastifyInstance, helpers: TemplateHelpers): void {
  function get (this: Holder): Locals {
    return this[kLocalsWithHelpers] ??= withHelpers(this[kLocals] ??= {}, helpers.bind(this))
  }
  function set (this: Holder, locals: Locals | null): void {
    this[kLocals] = locals
    this[kLocalsWithHelpers] = null
  }

  if (!fastify.hasReplyDecorator('locals')) {
    fastify.decorateReply<unknown, string>('locals', { getter: get, setter: set })
    return
  }

  // A decorator cannot be replaced, and this one is a plain property of each reply. Once its scope's prototype has
  // the accessor, later replies assign through that and have no property of their own.
  fastify.addHook('onRequest', (_request, reply, done) => {
    const own = Object.getOwnPropertyDescriptor(reply, 'locals')
    if (own) {
      Object.defineProperty(Object.getPrototypeOf(reply), 'locals', { get, set, configurable: true })
      Reflect.deleteProperty(reply, 'locals')
      set.call(reply, own.value as Locals | null)
    }
    done()
  })
}

// A proxy, because the app's object may be shared between requests, and must never hold one request's helpers.
function withHelpers (locals: Locals, bound: object): Locals {
  const supplies = (target: Locals, key: string | symbol): boolean =>
    key === '__turbo' || (key === 'turbo' && !Object.hasOwn(target, key))

  return new Proxy(Object.isExtensible(locals) ? locals : { ...locals }, {
    get: (target, key) => supplies(target, key) ? bound : target[key],
    set: (target, key, value) => Reflect.set(target, key, value),
    ownKeys: (target) => [...new Set([...Reflect.ownKeys(target), 'turbo', '__turbo'])],
    getOwnPropertyDescriptor: (target, key) => supplies(target, key)
      ? { value: bound, enumerable: true, configurable: true, writable: true }
      : Reflect.getOwnPropertyDescriptor(target, key)
  })
}

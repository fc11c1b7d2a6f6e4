// Fastify has no call that gives a scope's children or the prototype of its replies. Both are under symbols.
import type { FastifyInstance } from 'fastify'
import { symbolOf } from '../private-symbol.js'

function internal<Value> (scope: FastifyInstance, description: string): Value {
  const symbol = symbolOf(scopesOutFrom(scope).at(-1) ?? scope, description)
  if (symbol !== undefined) return Reflect.get(scope, symbol) as Value
  throw new Error(`fastify-turbo does not support Fastify ${scope.version}, which has no ${description}; update fastify-turbo`)
}

/** The object that holds the reply decorators of this scope. */
export function replyPrototype (scope: FastifyInstance): Record<string, unknown> {
  return internal<{ prototype: Record<string, unknown> }>(scope, 'fastify.Reply').prototype
}

/** Every scope inside this one, at any depth. */
export function scopesIn (scope: FastifyInstance): FastifyInstance[] {
  return internal<FastifyInstance[]>(scope, 'fastify.children').flatMap((child) => [child, ...scopesIn(child)])
}

/** This scope and those round it, from the inside out. */
export function scopesOutFrom (scope: FastifyInstance): FastifyInstance[] {
  const chain: object[] = []
  for (let link: object | null = scope; link !== null; link = Object.getPrototypeOf(link) as object | null) {
    chain.push(link)
  }
  return chain.filter((link) => symbolOf(link, 'fastify.children')) as FastifyInstance[]
}

/** Whether any copy of @fastify/view is registered in this scope or round it. */
export function seesFastifyView (scope: FastifyInstance): boolean {
  return scopesOutFrom(scope).some((outer) => symbolOf(outer, '@fastify/view/cache'))
}

/**
 * Decorates a scope or its replies with a name that the app may want for itself. Fastify refuses a decorator only
 * where the object has an own property of its name, so an inherited one gives way to the app's, however late that is.
 */
export function decorateUnlessTaken (target: object, name: string, descriptor: PropertyDescriptor): void {
  if (name in target) return
  const layer = Object.create(Object.getPrototypeOf(target) as object | null, { [name]: descriptor }) as object
  Object.setPrototypeOf(target, layer)
}

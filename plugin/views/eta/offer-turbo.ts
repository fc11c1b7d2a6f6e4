import { type BoundHelpers, isObject, kHelpers } from '../template-helpers.js'

/**
 * Gives the data by which a template reads the helpers as `it.turbo`, unless the data has a `turbo` of its own.
 * `isCertain` says that the template names a helper too, and so does not mean a `turbo` that its data may lack.
 */
export function offerTurbo (data: unknown, helpers: BoundHelpers, isCertain: boolean): unknown {
  if (data == null) return isCertain ? define({}, helpers) : data
  if (!isObject(data) || 'turbo' in data) return data
  // Data that has our key is a copy, made for this render. Any other object is the app's, and is never written to.
  if (Object.hasOwn(data, kHelpers) && Object.isExtensible(data)) return define(data, helpers)
  return isCertain ? seenWith(data, helpers) : data
}

function define (data: object, helpers: BoundHelpers): object {
  return Object.defineProperty(data, 'turbo', { value: helpers, writable: true, configurable: true })
}

// Getters and methods run on the object itself, where its private fields, or a Map's entries, are.
function seenWith (data: object, helpers: BoundHelpers): object {
  return new Proxy(data, {
    has: (target, key) => key === 'turbo' || key in target,
    set: (target, key, value) => Reflect.set(target, key, value),
    get (target, key) {
      if (key === 'turbo' && !(key in target)) return helpers
      const value: unknown = Reflect.get(target, key)
      const isMethod = typeof value === 'function' && key !== 'constructor' && !Object.hasOwn(target, key)
      return isMethod ? value.bind(target) : value
    }
  })
}

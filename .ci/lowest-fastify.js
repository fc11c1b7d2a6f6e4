// Given to `node --import`, this makes `import 'fastify'` load the lowest version that the package claims.
import { register } from 'node:module'
import { isMainThread } from 'node:worker_threads'

// Node loads this file once more, in the thread of its hooks.
if (isMainThread) register(import.meta.url)

export function resolve (specifier, context, next) {
  return next(specifier === 'fastify' ? 'fastify-lowest' : specifier, context)
}

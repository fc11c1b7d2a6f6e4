import type { FastifyInstance } from 'fastify'
import { replyPrototype, seesFastifyView } from '../internals.js'
import type { ViewDecorator } from './probe.js'

/** One registration of @fastify/view by the app. */
export interface ViewSetup {
  scope: FastifyInstance
  view: ViewDecorator
  /** The names of its reply decorators: `view` and `viewAsync`, unless the app chose others. */
  names: [string, string]
}

function ownFunction (holder: object, name: string | undefined): object | undefined {
  const value: unknown = name === undefined ? undefined : Object.getOwnPropertyDescriptor(holder, name)?.value
  return typeof value === 'function' ? value : undefined
}

/**
 * Finds the registrations of @fastify/view in exactly this scope, and calls nothing to do so. Each one decorates the
 * scope and its replies under one name, and then its replies under a second. `mayBeWrapped` also takes a `fastify.view`
 * that the app has wrapped, and that has lost its `clearCache`.
 */
export function setupsOf (scope: FastifyInstance, { mayBeWrapped }: { mayBeWrapped: boolean }): ViewSetup[] {
  const replies = replyPrototype(scope)
  const replyNames = Object.getOwnPropertyNames(replies)

  return replyNames.flatMap((name, index) => {
    const view = ownFunction(scope, name)
    const asyncName = replyNames[index + 1]
    if (!view || !ownFunction(replies, name) || !ownFunction(replies, asyncName)) return []
    const isWrapped = mayBeWrapped && asyncName === 'viewAsync'
    const isFastifyView = ('clearCache' in view || isWrapped) && seesFastifyView(scope)
    return isFastifyView ? [{ scope, view: view as ViewDecorator, names: [name, asyncName!] }] : []
  })
}

import { extname } from 'node:path'
import type { Eta } from 'eta'

/** The `fastify.view` decorator of @fastify/view. */
export type ViewDecorator = (page: unknown, data: object) => Promise<string>

export interface ViewSetup {
  eta: Eta
  /** The app's `defaultContext`. */
  defaults: object
  /** What @fastify/view adds to a name that has no extension. */
  extension: string
}

/**
 * Learns how an app has set up @fastify/view, which exposes none of its options. Both questions are asked by starting
 * a render and stopping it with a throw, before any layout can run without its data.
 */
export async function findEta (view: ViewDecorator): Promise<ViewSetup | undefined> {
  const stop = new Error('stop')
  let setup: ViewSetup | undefined

  await view(function (this: Eta | undefined, defaults: object) {
    if (typeof this?.compileToString === 'function') setup = { eta: this, defaults, extension: '' }
    throw stop
  }, {}).catch(() => {})
  if (setup === undefined) return undefined

  const { eta } = setup
  const { resolvePath } = eta
  eta.resolvePath = function (path, options) {
    if (!path.startsWith('fastify-turbo-probe')) return resolvePath.call(this, path, options)
    setup!.extension = extname(path)
    throw stop
  }
  await view('fastify-turbo-probe', {}).catch(() => {})
  eta.resolvePath = resolvePath
  return setup
}

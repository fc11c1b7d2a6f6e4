import { extname } from 'node:path'
import type { Eta } from 'eta'

/** The `fastify.view` decorator of @fastify/view. */
export type ViewDecorator = (page: unknown, data: object) => Promise<string>

export interface ViewSettings {
  /** Absent with any other engine. */
  eta: Eta | undefined
  /** The app's `defaultContext`. */
  defaults: object
  /** What @fastify/view adds to the name of an Eta template that has no extension. */
  extension: string
}

const stop = new Error('stop')

/**
 * Learns how an app has set up @fastify/view, which exposes none of its options. Each question is asked by starting
 * a render and stopping it with a throw, before any layout can run without its data.
 */
export async function probeView (view: ViewDecorator): Promise<ViewSettings> {
  let settings: Omit<ViewSettings, 'extension'> | undefined
  function template (this: Eta | undefined, defaults: object): never {
    settings = { eta: typeof this?.compileToString === 'function' ? this : undefined, defaults }
    throw stop
  }

  await tryRender(view, template)
  // Nunjucks and Twig take a compiled template as an object.
  if (settings === undefined) await tryRender(view, { render: template })
  const { eta, defaults = {} } = settings ?? {}
  return { eta, defaults, extension: eta ? await probeExtension(view, eta) : '' }
}

async function probeExtension (view: ViewDecorator, eta: Eta): Promise<string> {
  let extension = ''
  const { resolvePath } = eta
  eta.resolvePath = function (path, options) {
    if (!path.startsWith('fastify-turbo-probe')) return resolvePath.call(this, path, options)
    extension = extname(path)
    throw stop
  }
  await tryRender(view, 'fastify-turbo-probe')
  eta.resolvePath = resolvePath
  return extension
}

async function tryRender (view: ViewDecorator, page: unknown): Promise<void> {
  try {
    await view(page, {})
  } catch {
    // Every probe ends in a throw.
  }
}

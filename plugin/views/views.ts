import { statSync } from 'node:fs'
import { resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import { Eta } from 'eta'
import type { FastifyInstance, FastifyReply } from 'fastify'
import { TurboError } from '../errors.js'
import { installBareHelpers } from './bare-helpers.js'
import { etaPartials, type RenderTemplate } from './eta-partials.js'
import type { ViewSetup } from './find-eta.js'
import { ownLocals } from './locals.js'
import { TemplateHelpers } from './template-helpers.js'

export interface ViewsOptions {
  /** A folder of Eta templates. */
  views?: string | URL
  /** Your own Eta instance. */
  eta?: Eta
  /** Renders partials with another template engine. Its data holds the helpers as `turbo`. */
  render?: RenderTemplate
}

export const viewsOptionNames = ['views', 'eta', 'render']

interface Engine {
  render: RenderTemplate
  defaults?: object
}

/** Renders partials, with or without a reply. */
export class Views {
  readonly helpers = new TemplateHelpers()
  /** The Eta instance that the options give or imply. */
  readonly eta: Eta | undefined
  readonly #custom: RenderTemplate | undefined
  // Scopes of one app can each register @fastify/view, and are told apart by their `view` decorator.
  readonly #engines = new Map<unknown, Engine>()
  #main: Engine | undefined

  constructor ({ views, eta, render }: ViewsOptions) {
    if (render !== undefined && typeof render !== 'function') {
      throw new TypeError('The render option must be a function: (name, data) => markup')
    }
    if (views !== undefined) {
      eta ??= new Eta()
      eta.configure({ views: viewsFolder(views), cache: eta.config.cache || process.env.NODE_ENV === 'production' })
    }
    if (eta) installBareHelpers(eta, this.helpers)
    this.eta = eta
    this.#custom = render
    if (render) this.#main = { render: checked(render) }
    else if (eta) this.#main = { render: etaPartials(eta) }
  }

  /** Renders with a set-up of @fastify/view in the scopes that have this `view` decorator. */
  adopt (view: unknown, { eta, defaults, extension }: ViewSetup): void {
    installBareHelpers(eta, this.helpers)
    if (this.#custom) return
    // Scopes can share an Eta instance, which @fastify/view points at another folder for each render.
    const engine = { render: etaPartials(Object.assign(Object.create(eta) as Eta, eta), extension), defaults }
    if (this.#main === undefined || (eta === this.eta && this.#engines.size === 0)) this.#main = engine
    this.#engines.set(view, engine)
  }

  /**
   * Renders a template or block with no layout, from the views of `scope`. It is a promise only when the template is
   * asynchronous.
   */
  render (
    name: string,
    data: object | undefined,
    reply?: FastifyReply,
    scope: FastifyInstance | undefined = reply?.server
  ): string | Promise<string> {
    if (typeof name !== 'string' || name === '') throw new TypeError("A template needs a name, such as 'tasks/row'")
    const engine = (scope && this.#engines.get((scope as { view?: unknown }).view)) ?? this.#main
    if (engine === undefined) {
      throw new TurboError('TURBO_NO_VIEWS', `Template "${name}" cannot be rendered, because no Eta set-up was found; give the views, eta or render option, or register @fastify/view with Eta`)
    }
    const turbo = this.helpers.bind(reply)
    const locals = reply && ownLocals(reply)
    return engine.render(name, { turbo, ...engine.defaults, ...locals, ...data, __turbo: turbo })
  }
}

function checked (render: RenderTemplate): RenderTemplate {
  return (name, data) => {
    const markup = render(name, data)
    return typeof markup === 'string'
      ? markup
      : Promise.resolve(markup).then((ready: unknown) => {
          if (ready == null) throw new TypeError(`The render option gave ${ready} for "${name}"; it must return the markup`)
          return String(ready)
        })
  }
}

function viewsFolder (views: string | URL): string {
  if (typeof views !== 'string' && !(views instanceof URL)) {
    throw new TypeError(`The views option is one folder, as a path or a file URL, not ${Array.isArray(views) ? 'a list' : typeof views}`)
  }
  const folder = resolve(views instanceof URL || views.startsWith('file:') ? fileURLToPath(views) : views)
  if (statSync(folder, { throwIfNoEntry: false })?.isDirectory()) return folder
  throw new TurboError('TURBO_NO_VIEWS', `The views folder ${folder} does not exist; a relative path starts at the working directory, so prefer new URL('views', import.meta.url)`)
}

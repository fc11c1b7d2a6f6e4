import { statSync } from 'node:fs'
import { resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import { Eta } from 'eta'
import type { FastifyInstance, FastifyReply } from 'fastify'
import { TurboError } from '../errors.js'
import { type AnyTemplate, type AnyView, printingWith, type RenderPartial, templateName } from '../html/printing.js'
import { resolveTemplate } from '../streams/partial.js'
import { explainingView } from './errors/templates.js'
import { installBareHelpers } from './eta/bare-helpers.js'
import { addHelpersToLoaded } from './eta/loaded-templates.js'
import { etaPage, explainMissingPage } from './eta/pages.js'
import { etaPartials, type RenderTemplate } from './eta/partials.js'
import { checkingPrintedValues } from './eta/printed-values.js'
import type { OwnView } from './fastify-view/own-setup.js'
import type { ViewDecorator, ViewSettings } from './fastify-view/probe.js'
import { type AddHelpers, isViewMethod, type ViewMethod } from './fastify-view/reply-methods.js'
import { viewAsyncOf } from './functions/reply-methods.js'
import { viewMarkup } from './functions/view-markup.js'
import { localsOf } from './locals.js'
import { letPagesPrintStreams } from './printed-streams.js'
import { TemplateData } from './template-data.js'
import { replyIn, TemplateHelpers, withoutHelpers } from './template-helpers.js'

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

type RenderPage = (name: string, data: object | undefined) => string | Promise<string>

/** Renders partials and pages, with or without a reply. */
export class Views {
  readonly helpers = new TemplateHelpers()
  readonly data = new TemplateData(this.helpers)
  /** The Eta instance that the options give or imply. */
  readonly eta: Eta | undefined
  /** The folders of the app's Eta templates, each with their extension. They are known once the app is ready. */
  readonly folders = new Map<string, string>()
  readonly #custom: RenderTemplate | undefined
  // Scopes of one app can each register @fastify/view, and are told apart by their `view` decorator.
  readonly #engines = new Map<unknown, Engine>()
  #main: Engine | undefined
  /** The first set-up of @fastify/view, which knows of a global layout. */
  #viewPage: RenderPage | undefined
  #own: OwnView | undefined
  #hasOtherView = false
  #hasStarted = false

  constructor ({ views, eta, render }: ViewsOptions) {
    if (render !== undefined && typeof render !== 'function') {
      throw new TypeError('The render option must be a function: (name, data) => markup')
    }
    if (views !== undefined) {
      eta ??= checkingPrintedValues(new Eta())
      eta.configure({ views: viewsFolder(views), cache: eta.config.cache || process.env.NODE_ENV === 'production' })
    }
    if (eta) installBareHelpers(eta, this.helpers)
    this.eta = eta
    this.#custom = render
    if (render) this.#main = { render: checked(render) }
    else if (eta) this.#main = { render: etaPartials(eta) }
  }

  get canRender (): boolean {
    return this.#main !== undefined
  }

  /** Whether Eta renders all the templates that the plugin knows of. */
  get isAllEta (): boolean {
    return this.canRender && this.#custom === undefined && !this.#hasOtherView
  }

  /** Notes that every helper has been added. */
  start (): void {
    this.#hasStarted = true
    if (this.eta === undefined) return
    this.#joinEta(this.eta)
    if (this.#own === undefined || this.#custom) return
    this.#main = { render: etaPartials(asItIs(this.eta), '.eta') }
    this.#engines.set(this.#own.view, this.#main)
  }

  /** Renders with the set-up of @fastify/view that the `views` option asks for. */
  useOwnView (own: OwnView): void {
    this.#own = own
    this.#viewPage = (name, data) => own.view(name, this.data.forEta(data))
  }

  /** Renders with an app's set-up of @fastify/view, and says how its pages get the helpers. */
  adopt (view: ViewDecorator, { eta, defaults, extension }: ViewSettings): AddHelpers {
    const addHelpers = eta ? this.data.forEta : this.data.forOtherView(defaults)
    // The templates of the `eta` option are the main ones, even beside a set-up with another engine or instance.
    const isMain = this.eta === undefined || eta === this.eta
    if (isMain) this.#viewPage ??= (name, data) => view(name, addHelpers(data))
    if (eta === undefined) {
      this.#hasOtherView = true
      return addHelpers
    }

    this.#joinEta(eta, extension)
    if (this.#custom) return addHelpers
    const engine = { render: etaPartials(asItIs(eta), extension), defaults }
    if (this.#main === undefined || (eta === this.eta && this.#engines.size === 0)) this.#main = engine
    this.#engines.set(view, engine)
    return addHelpers
  }

  /**
   * Renders a template, block or function with no layout, from the views of `scope`. It is a promise only when the
   * template is asynchronous. Its helpers are those of `reply`, and never any that its data holds: a broadcast would
   * then show one visitor's token to all.
   */
  render (
    template: AnyTemplate,
    data?: object,
    reply?: FastifyReply,
    scope?: FastifyInstance
  ): string | Promise<string> {
    return this.renderAsGiven(template, withoutHelpers(data), reply, scope)
  }

  /** The same, for a call of the app's own, whose data may hold a reply's helpers as `turbo`. */
  renderAsGiven (
    template: AnyTemplate,
    data: object | undefined,
    reply?: FastifyReply,
    scope: FastifyInstance | undefined = reply?.server
  ): string | Promise<string> {
    const name = resolveTemplate(template)
    if (typeof name === 'function') return this.#renderView(name, data, reply, scope)
    this.#beforeRendering(name)
    const engine = this.#engineOf(scope) ?? noViews(name)
    const given = { ...engine.defaults, ...localsOf(reply), ...data }
    // The `render` option may itself use the instance of the `eta` option.
    const forEta = this.#custom && !this.eta ? given : this.data.forEta(given, reply)
    const context = this.#custom ? this.data.forOtherEngine(forEta, reply) : forEta
    const renderInner: RenderPartial = (partial) => this.render(partial.template, partial.data, reply, scope)
    return printingWith(renderInner, () => engine.render(name, context))
  }

  /** Renders a template with its layout, and with no reply. */
  async page (template: AnyTemplate, data: object | undefined): Promise<string> {
    const name = resolveTemplate(template)
    if (typeof name === 'function') return this.renderAsGiven(name, data)
    this.#beforeRendering(name)
    if (name.includes('#')) throw new TypeError(`"${name}" is a block, which has no layout; give it to render()`)
    try {
      if (this.#viewPage && !name.startsWith('@')) return await this.#viewPage(name, data)
      if (this.eta && !this.#custom) return await etaPage(this.eta, name, this.data.forEta(data))
      return await this.renderAsGiven(name, data)
    } catch (error) {
      return explainMissingPage(name, error)
    }
  }

  /** Renders the page of a reply, and leaves it unsent. */
  replyPage (template: AnyTemplate, data: object, reply: FastifyReply): string | Promise<string> {
    const name = resolveTemplate(template)
    if (typeof name === 'function') return this.render(name, data, reply)
    const viewAsync = viewAsyncOf(reply)
    // Beside the `views` option, a `viewAsync` that is the app's own has nothing to do with those templates.
    const method = isViewMethod(viewAsync) ? viewAsync : this.#own?.viewAsync ?? viewAsync
    if (typeof method !== 'function') return this.render(name, data, reply)
    return (method as ViewMethod).call(reply, name, data)
  }

  #engineOf (scope: FastifyInstance | undefined): Engine | undefined {
    return (scope && this.#engines.get((scope as { view?: unknown }).view)) ?? this.#main
  }

  /** A function gets its data as another engine does, and can hand that on to an Eta template. */
  #renderView (view: AnyView, data?: object, reply?: FastifyReply, scope?: FastifyInstance): string | Promise<string> {
    const given = { ...this.#engineOf(scope)?.defaults, ...localsOf(reply), ...data }
    const context = this.data.forOtherEngine(this.data.forEta(given, reply), reply)
    const renderInner: RenderPartial = (partial) => this.render(partial.template, partial.data, reply, scope)
    return explainingView(templateName(view), () => viewMarkup(view, context, renderInner))
  }

  #beforeRendering (name: string): void {
    if (typeof name !== 'string' || name === '') {
      throw new TypeError("A template needs a name, such as 'tasks/row', or must be a function")
    }
    if (!this.#hasStarted) this.start()
  }

  #joinEta (eta: Eta, extension = eta.config.defaultExtension): void {
    if (eta.config.views) this.folders.set(eta.config.views, extension || '.eta')
    installBareHelpers(eta, this.helpers)
    addHelpersToLoaded(eta, this.helpers)
    letPagesPrintStreams(eta, (page) => ({ template, data }) => this.render(template, data, replyIn(page)))
  }
}

/** Scopes can share an Eta instance, which @fastify/view points at another folder for each render. This one stays. */
function asItIs (eta: Eta): Eta {
  return Object.assign(Object.create(eta) as Eta, eta)
}

function noViews (name: string): never {
  throw new TurboError('TURBO_NO_VIEWS', `Template "${name}" cannot be rendered, because no Eta set-up was found; give the views, eta or render option, or register @fastify/view with Eta`)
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

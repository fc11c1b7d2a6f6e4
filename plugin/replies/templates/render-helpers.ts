import type { AnyTemplate } from '../../html/printing.js'
import { absoluteUrls, originOptionNames, type OriginOptions } from '../../routing/absolute-url.js'
import { NamedRoutes, type RouteArguments, type RouteName } from '../../routing/named-routes.js'
import type { OwnRoutes } from '../../routing/own-routes.js'
import { listStreams, renderMarkup } from '../../streams/markup.js'
import type { View } from '../../streams/partial.js'
import { describe, type Streams } from '../../streams/stream.js'
import type { DataArgument } from '../../streams/view-data.js'
import { Views, type ViewsOptions, viewsOptionNames } from '../../views/views.js'
import { FlashRenderer } from '../flashes.js'
import { serveScripts } from './scripts.js'
import { addTemplateHelpers } from './template-helpers.js'

/**
 * Renders a template, or `template#block`, with no layout.
 *
 * @example
 * const receipt = (render: Render, order: Order) => render('mail/receipt', { order })
 */
export type Render = (name: string, data?: object) => Promise<string>

/**
 * Renders a whole page with its layout.
 *
 * @example
 * const invoice = (renderPage: RenderPage, order: Order) => renderPage('orders/invoice', { order })
 */
export type RenderPage = (name: string, data?: object) => Promise<string>

/**
 * Gives the markup of streams.
 *
 * @example
 * socket.send(await renderStreams(stream.remove('task_7')))
 */
export type RenderStreams = (streams: Streams) => Promise<string>

/**
 * Gives the path of a named route.
 *
 * @example
 * path('task', { id: 7, tab: 'notes' })  // '/tasks/7?tab=notes'
 */
export type Path = <Name extends RouteName>(name: Name, ...params: RouteArguments<Name>) => string

/**
 * Gives the absolute URL of a named route, at the `origin` option of the app or of this call.
 *
 * @example
 * url('task', { id: 7 })  // 'https://example.com/tasks/7'
 */
export type Url = <Name extends RouteName>(
  name: Name,
  ...rest: RouteArguments<Name, [options?: OriginOptions]>
) => string

// As overloaded methods, the first two can be replaced by a fake that takes only names.
export interface RenderHelpers {
  /** A {@link Render} that also takes a function. */
  render<Data extends object = object>(
    this: void,
    template: string | View<Data>,
    ...data: DataArgument<Data>
  ): Promise<string>
  render (this: void, name: string, data?: object): Promise<string>
  /** A {@link RenderPage} that also takes a function. */
  renderPage<Data extends object = object>(
    this: void,
    template: string | View<Data>,
    ...data: DataArgument<Data>
  ): Promise<string>
  renderPage (this: void, name: string, data?: object): Promise<string>
  renderStreams: RenderStreams
  path: Path
  url: Url
}

/** Gives `url()`, and makes it a template helper. */
function urlHelper (views: Views, path: Path, { origin }: OriginOptions): Url {
  const absolute = absoluteUrls(origin)
  const urlBy = (pathOf: Path): Url => (name, params, options) => absolute(pathOf(name, params), options)
  // Many apps' templates have a `url` of their own, so the name is taken only where `origin` asks for it.
  views.helpers.addGroup('url', (reply) => urlBy(views.helpers.bind(reply).path as Path), { isBare: origin !== undefined })
  return urlBy(path)
}

export function renderHelpers (views: Views, { path }: NamedRoutes, options: OriginOptions): RenderHelpers {
  return {
    render: async (template: AnyTemplate, data?: object) => views.renderAsGiven(template, data),
    renderPage: (template: AnyTemplate, data?: object) => views.page(template, data),
    async renderStreams (streams) {
      const markup = await renderMarkup(listStreams(streams), ({ template, data }) => views.render(template, data))
      return markup.toWellFormed()
    },
    path,
    url: urlHelper(views, path, options)
  }
}

export interface StandaloneOptions extends ViewsOptions, OriginOptions {
  /** The routes that `path()` knows: `{ task: '/tasks/:id' }`. */
  paths?: Readonly<Record<string, string>>
}

export const standaloneOptionNames = [...viewsOptionNames, ...originOptionNames, 'paths']

/** Where an app serves the scripts by default. A layout that loads them can then be rendered with no app. */
const defaultRoutes = { addPublic: () => {}, href: (path: string) => `/_turbo${path}` } as unknown as OwnRoutes

export function standaloneRenderHelpers (options: StandaloneOptions): { views: Views, helpers: RenderHelpers } {
  const named = new NamedRoutes('Give createHelpers() its URL in the paths option')
  for (const [name, url] of Object.entries(options.paths ?? {})) {
    if (typeof url !== 'string' || !url.startsWith('/')) {
      throw new TypeError(`paths.${name} must be a route's URL, such as '/tasks/:id'; got ${describe(url)}`)
    }
    named.add(name, url)
  }
  const views = new Views(options)
  addTemplateHelpers(views, named, new FlashRenderer(views))
  views.helpers.add({ turboScripts: serveScripts(defaultRoutes, false) })
  return { views, helpers: renderHelpers(views, named, options) }
}

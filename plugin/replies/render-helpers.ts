import { listStreams, renderMarkup } from '../streams/markup.js'
import { describe, type Streams } from '../streams/stream.js'
import { Views, type ViewsOptions, viewsOptionNames } from '../views/views.js'
import type { PathParams } from './build-path.js'
import { FlashRenderer } from './flashes.js'
import { NamedRoutes } from './named-routes.js'
import { addTemplateHelpers } from './template-helpers.js'

/**
 * Renders a template, or `template#block`, with no layout.
 *
 * @example
 * const receipt = (render: Render, order: Order) => render('mail/receipt', { order })
 */
export type Render = (name: string, data?: object) => Promise<string>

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
export type Path = (name: string, params?: PathParams) => string

export interface RenderHelpers {
  render: Render
  renderStreams: RenderStreams
  path: Path
}

export function renderHelpers (views: Views, { path }: NamedRoutes): RenderHelpers {
  return {
    render: async (name, data) => views.render(name, data),
    async renderStreams (streams) {
      const markup = await renderMarkup(listStreams(streams), ({ name, data }) => views.render(name, data))
      return markup.toWellFormed()
    },
    path
  }
}

export interface StandaloneOptions extends ViewsOptions {
  /** The routes that `path()` knows: `{ task: '/tasks/:id' }`. */
  paths?: Readonly<Record<string, string>>
}

export const standaloneOptionNames = [...viewsOptionNames, 'paths']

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
  return { views, helpers: renderHelpers(views, named) }
}

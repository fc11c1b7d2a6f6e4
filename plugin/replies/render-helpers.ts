import { listStreams, renderMarkup } from '../streams/markup.js'
import type { Streams } from '../streams/stream.js'
import { Views, type ViewsOptions, viewsOptionNames } from '../views/views.js'

/** Renders a template, or `template#block`, with no layout. */
export type Render = (name: string, data?: object) => Promise<string>
/** Gives the markup of streams. */
export type RenderStreams = (streams: Streams) => Promise<string>

export interface RenderHelpers {
  render: Render
  renderStreams: RenderStreams
}

export function renderHelpers (views: Views): RenderHelpers {
  return {
    render: async (name, data) => views.render(name, data),
    renderStreams: async (streams) => renderMarkup(listStreams(streams), ({ name, data }) => views.render(name, data))
  }
}

export type StandaloneOptions = ViewsOptions
export const standaloneOptionNames = viewsOptionNames

export function standaloneRenderHelpers (options: StandaloneOptions): { views: Views, helpers: RenderHelpers } {
  const views = new Views(options)
  return { views, helpers: renderHelpers(views) }
}

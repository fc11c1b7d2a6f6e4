import type { Eta } from 'eta'
import { isPrinting, printingWith, type RenderPartial } from '../html/printing.js'

type Render = (this: Eta, template: unknown, data: unknown, meta?: unknown) => string | Promise<string>

const prepared = new WeakSet<Eta>()

/**
 * Lets a page that @fastify/view renders print a stream from its data, with the partial that the stream holds.
 * `rendererFor` is given the page's data, and is asked only when there is such a partial.
 */
export function letPagesPrintStreams (eta: Eta, rendererFor: (data: unknown) => RenderPartial): void {
  if (prepared.has(eta)) return
  prepared.add(eta)

  const printing = (render: Render, canWait: boolean): Render => function (template, data, meta) {
    const print = (): string | Promise<string> => render.call(this, template, data, meta)
    // An include goes on with the partials of the template that includes it.
    return isPrinting() ? print() : printingWith((partial) => rendererFor(data)(partial), print, { canWait })
  }
  Object.assign(eta, {
    render: printing(eta.render as Render, false),
    renderAsync: printing(eta.renderAsync as Render, true)
  })
}

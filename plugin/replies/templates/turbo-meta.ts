import { Html } from '../../html/html.js'
import { assertKnownOptions } from '../../known-options.js'
import { describe } from '../../streams/stream.js'

export interface MetaOptions {
  /** `false` keeps the page out of Turbo's cache. */
  cache?: boolean
  /** `false` uses the cached page for Back and Forward, but never as a preview. */
  preview?: boolean
  /** `true` has the browser load the page afresh, even from a frame. */
  reload?: boolean
  refreshMethod?: 'morph' | 'replace'
  refreshScroll?: 'preserve' | 'reset'
  viewTransitions?: boolean
  /** `false` stops Turbo from fetching a link when the pointer rests on it. */
  prefetch?: boolean
}

const flag = [true, false]
const allowed: Record<keyof MetaOptions, readonly unknown[]> = {
  cache: flag,
  preview: flag,
  reload: flag,
  refreshMethod: ['morph', 'replace'],
  refreshScroll: ['preserve', 'reset'],
  viewTransitions: flag,
  prefetch: flag
}
const optionNames = Object.keys(allowed) as (keyof MetaOptions)[]

/** Gives the `<meta>` elements that set how Turbo treats a page. */
export function turboMeta (options: MetaOptions = {}): Html {
  assertKnownOptions('turboMeta()', options, optionNames)
  for (const name of optionNames) {
    if (options[name] !== undefined && !allowed[name].includes(options[name])) {
      throw new TypeError(`The ${name} option of turboMeta() is ${allowed[name].join(' or ')}, not ${describe(options[name])}`)
    }
  }
  const settings = {
    'turbo-cache-control': options.cache === false ? 'no-cache' : options.preview === false && 'no-preview',
    'turbo-visit-control': options.reload && 'reload',
    'turbo-refresh-method': options.refreshMethod,
    'turbo-refresh-scroll': options.refreshScroll,
    'view-transition': options.viewTransitions && 'same-origin',
    'turbo-prefetch': options.prefetch?.toString()
  }
  return new Html(Object.entries(settings).map(([name, content]) => content ? `<meta name="${name}" content="${content}">` : '').join(''))
}

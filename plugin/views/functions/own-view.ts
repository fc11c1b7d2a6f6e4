import type { Eta } from 'eta'
import { type AnyView, templateName } from '../../html/printing.js'
import { whenReady } from '../../lifecycle/eventually.js'
import { resolveTemplate } from '../../streams/partial.js'
import { isObject, replyIn } from '../template-helpers.js'
import type { Views } from '../views.js'

/** How @fastify/view calls a function that is given as a page. A template that Eta has compiled needs all of it. */
type PageFunction = (this: Eta, data: object, config: object) => unknown

/** Whether a page is bytes or a stream of them, which @fastify/view sends as they are. */
function isBody (page: unknown): boolean {
  if (!isObject(page)) return false
  const isResponse = Object.prototype.toString.call(page) === '[object Response]'
  return isResponse || ArrayBuffer.isView(page) || 'pipe' in page || 'getReader' in page
}

/** Gives what the plugin's own set-up of @fastify/view is to render for a page, which may be a view. */
export function ownPage (page: unknown, views: Views): unknown {
  if (typeof page !== 'function') return page
  const template = resolveTemplate(page as AnyView)
  return typeof template === 'string' ? template : asPageFunction(template, views)
}

function asPageFunction (view: AnyView, views: Views): PageFunction {
  return async function (data, config) {
    let body: unknown
    function settingBodyAside (page: unknown): unknown {
      if (!isBody(page)) return page
      body = page
      return ''
    }
    const call: AnyView = (viewData) => whenReady(Reflect.apply(view, this, [viewData, config]), settingBodyAside)
    // An error names the app's function.
    Object.defineProperty(call, 'name', { value: templateName(view) })
    const markup = await views.renderAsGiven(call, data, replyIn(data))
    return body ?? markup
  }
}

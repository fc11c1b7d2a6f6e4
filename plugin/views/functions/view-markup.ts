import { Html, type HtmlValue, toMarkup } from '../../html/html.js'
import { type AnyView, printingWith, type RenderPartial, templateName } from '../../html/printing.js'
import { describe } from '../../html/text.js'
import type { Eventually } from '../../lifecycle/eventually.js'
import { PartialTemplate } from '../../streams/partial.js'

/** Calls a view and gives its markup. It is a promise only if the view, or a partial that it prints, awaits. */
export function viewMarkup (view: AnyView, data: object, render: RenderPartial): Eventually<string> {
  return printingWith(render, () => markupOf(view(data as never), view, render))
}

function markupOf (result: unknown, view: AnyView, render: RenderPartial): Eventually<string> {
  if (typeof result === 'string') return result
  if (result instanceof Html) return result.toString()
  if (result instanceof PartialTemplate) return render(result)
  if (result instanceof Promise) {
    // The stretch in which partials can be printed ends at the view's first await, so its result needs another.
    return result.then((ready) => printingWith(render, () => markupOf(ready, view, render)))
  }
  if (Array.isArray(result)) return listMarkup(result, view)
  throw new TypeError(`The view ${templateName(view)} returned ${describe(result)}; return html\`...\`, JSX or a partial, or '' for nothing`)
}

// A string here could be JSX or a user's text, and either guess would be wrong for the other.
function listMarkup (list: unknown[], view: AnyView): string {
  const stray = list.find((item) => item && !(item instanceof Html))
  if (stray === undefined) return toMarkup(list.filter(Boolean) as HtmlValue)
  throw new TypeError(`The view ${templateName(view)} returned a list that holds ${describe(stray)}; a list holds only streams and html\`...\`, so put anything else in html\`...\` or in a JSX fragment`)
}

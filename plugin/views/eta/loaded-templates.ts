import type { Eta } from 'eta'
import type { TemplateHelpers } from '../template-helpers.js'
import { withPrologue } from './prologue.js'

// The language fixes this text for a function that is made from a string, as Eta's templates are.
const compiledByEta = /^(?:async )?function anonymous\(([\w$]+),options\n\) \{\n(.*\b__eta\b.*)\n\}$/s

/**
 * Gives the helpers to templates that were compiled before the plugin met their Eta instance, as by
 * `eta.loadTemplate()`. Eta keeps no source, so each is made again from its own code.
 */
export function addHelpersToLoaded (eta: Eta, helpers: TemplateHelpers): void {
  for (const store of [eta.templatesSync, eta.templatesAsync]) {
    const { cache = {} } = store as unknown as { cache?: Record<string, object> }
    for (const [name, template] of Object.entries(cache)) {
      const [, it, code] = compiledByEta.exec(String(template)) ?? []
      if (it === undefined || code === undefined) continue
      const amended = withPrologue(code, it, helpers)
      if (amended !== code) store.define(name, Reflect.construct(template.constructor, [it, 'options', amended]))
    }
  }
}

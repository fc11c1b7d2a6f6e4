import type { Eta } from 'eta'
import type { TemplateHelpers } from './template-helpers.js'

interface HelperConfig {
  turboHelpers?: { names: readonly string[], unbound: object }
  varName: string
}

// The template goes in a block of its own, so that a variable it declares hides a helper of that name and does not
// clash with it. The helpers come from `__turbo`, which page data called `turbo` cannot replace.
const plugin = {
  processFnString (code: string, config?: unknown): string {
    const { turboHelpers, varName: it } = config as HelperConfig
    const used = turboHelpers!.names.filter((name) => new RegExp(`\\b${name}\\b`).test(code))
    if (used.length === 0 && !code.includes('turbo')) return code
    return `if (!${it}?.__turbo) { const { unbound } = this.config.turboHelpers; ${it} = { turbo: unbound, ...${it}, __turbo: unbound } }
${used.map((name) => `var ${name} = ${it}.__turbo.${name};`).join(' ')}
{
${code}
}`
  }
}

/** Lets an Eta instance's templates call the helpers by their bare names. */
export function installBareHelpers (eta: Eta, helpers: TemplateHelpers): void {
  const { plugins } = eta.config
  eta.configure({
    turboHelpers: { names: helpers.names, unbound: helpers.bind(undefined) },
    plugins: plugins.includes(plugin) ? plugins : [...plugins, plugin]
  } as Parameters<Eta['configure']>[0])
}

import type { Eta } from 'eta'
import { raw } from '../html/html.js'
import type { TemplateHelpers } from './template-helpers.js'

interface HelperConfig {
  turboHelpers?: { names: readonly string[], takingBody: readonly string[], unbound: object, withBody: typeof withBody }
  varName: string
}

type Body = () => unknown

// A template body writes to the template's output. This turns it into a function that returns its markup.
function withBody (helper: (...args: unknown[]) => unknown, capture: (body: Body) => string) {
  const captured = (body: Body) => () => {
    let returned
    const markup = capture(() => { returned = body() })
    return returned ?? raw(markup)
  }
  return (...args: unknown[]) => helper(...args.map((arg) => typeof arg === 'function' ? captured(arg as Body) : arg))
}

// The template goes in a block of its own, so that a variable it declares hides a helper of that name and does not
// clash with it. The helpers come from `__turbo`, which page data called `turbo` cannot replace.
const plugin = {
  processFnString (code: string, config?: unknown): string {
    const { turboHelpers, varName: it } = config as HelperConfig
    const used = turboHelpers!.names.filter((name) => new RegExp(`\\b${name}\\b`).test(code))
    if (used.length === 0 && !code.includes('turbo')) return code
    // `capture` is declared in the block, and hoisted out of it before any body can run.
    const declare = (name: string): string => turboHelpers!.takingBody.includes(name)
      ? `var ${name} = this.config.turboHelpers.withBody(${it}.__turbo.${name}, (body) => capture(body));`
      : `var ${name} = ${it}.__turbo.${name};`
    return `if (!${it}?.__turbo) { const { unbound } = this.config.turboHelpers; ${it} = { turbo: unbound, ...${it}, __turbo: unbound } }
${used.map(declare).join(' ')}
{
${code}
}`
  }
}

/** Lets an Eta instance's templates call the helpers by their bare names. */
export function installBareHelpers (eta: Eta, helpers: TemplateHelpers): void {
  const { plugins } = eta.config
  eta.configure({
    turboHelpers: { names: helpers.names, takingBody: helpers.takingBody, unbound: helpers.bind(undefined), withBody },
    plugins: plugins.includes(plugin) ? plugins : [...plugins, plugin]
  } as Parameters<Eta['configure']>[0])
}

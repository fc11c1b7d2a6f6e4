import type { Eta } from 'eta'
import { raw } from '../../html/html.js'
import { type BoundHelpers, helpersIn, kHelpers, type TemplateHelpers } from '../template-helpers.js'
import { offerTurbo } from './offer-turbo.js'
import { withPrologue } from './prologue.js'

type Helper = (...args: unknown[]) => unknown
type Output = () => { res: string }
type Options = { [kHelpers]?: BoundHelpers } | undefined

/** A template body writes to the template's output. This turns it into a function that returns its markup. */
function captured (body: Helper, currentOutput: Output): Helper {
  return () => {
    const output = currentOutput()
    const before = output.res
    output.res = ''
    try {
      return body() ?? raw(output.res)
    } finally {
      output.res = before
    }
  }
}

function withBody (helper: Helper | Record<string, Helper>, output: Output): object {
  if (typeof helper !== 'function') {
    return Object.fromEntries(Object.entries(helper).map(([name, member]) => [name, withBody(member, output)]))
  }
  const capture = (arg: unknown): unknown => typeof arg === 'function' ? captured(arg as Helper, output) : arg
  return (...args: unknown[]) => helper(...args.map(capture))
}

/** What a template's prologue calls. */
function runtimeFor (helpers: TemplateHelpers) {
  const unbound = helpers.bind(undefined)
  return {
    helpers,
    withBody,
    offerTurbo,
    find: (data: unknown, options: Options): BoundHelpers => helpersIn(data) ?? options?.[kHelpers] ?? unbound,
    // Eta hands a template's options to those that it includes. Eta 3 does not do so with its data.
    // Object.assign, because V8 is slow to add a key to a spread copy.
    passOn: (options: Options, bound: BoundHelpers): Options =>
      bound === unbound || bound === options?.[kHelpers] ? options : Object.assign({}, options, { [kHelpers]: bound })
  }
}

const plugin = {
  processFnString (code: string, config?: unknown): string {
    const { varName, turboHelpers } = config as { varName: string, turboHelpers: ReturnType<typeof runtimeFor> }
    return withPrologue(code, varName, turboHelpers.helpers)
  }
}

/** Lets the templates that an Eta instance compiles from here on call the helpers by their bare names. */
export function installBareHelpers (eta: Eta, helpers: TemplateHelpers): void {
  const { plugins } = eta.config
  eta.configure({
    turboHelpers: runtimeFor(helpers),
    plugins: plugins.includes(plugin) ? plugins : [...plugins, plugin]
  } as Parameters<Eta['configure']>[0])
}

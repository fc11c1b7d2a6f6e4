import type { Eta } from 'eta'
import { asError, reported } from '../errors/failures.js'
import { compileExplained, explained, templateName } from '../errors/templates.js'
import type { Compile, Template, TemplateOptions } from '../errors/tracing.js'
import { rememberingPaths } from './paths.js'

type StoreName = 'templatesSync' | 'templatesAsync'
type Stored = ReturnType<Eta['compile']>

// An instance's cache holds only templates as Eta compiles them, because the app's own renders read it too.
const explainedOf = new WeakMap<Template, Template>()
const plainOf = new WeakMap<Template, Template>()

/**
 * Gives a front for an Eta instance, through which errors name their template. It shares the instance's settings and
 * cache, and a template that is rendered through it renders its includes and its layout through it too. The instance
 * is not changed, so what the app renders with it fails as it does without the plugin.
 */
export function explaining (eta: Eta): Eta {
  const front = Object.create(eta) as Eta
  return Object.assign(front, {
    templatesSync: storeFor(eta, 'templatesSync'),
    templatesAsync: storeFor(eta, 'templatesAsync'),
    // An instance from `eta/core` has neither, which is how Eta knows that it reads no files.
    readFile: eta.readFile && reporting((path: string) => eta.readFile(path)),
    resolvePath: (eta as Partial<Eta>).resolvePath && reporting(rememberingPaths(eta)),
    configure: (config: Partial<Eta['config']>) => eta.configure(config),
    // Eta's copy of an instance lacks the methods of its class.
    withConfig: (config: Partial<Eta['config']>) => explaining(Object.setPrototypeOf(eta.withConfig(config), eta)),
    compile (source: string, options: TemplateOptions = {}): Template {
      const compile: Compile = (configured) => configured.compile(source, options) as Template
      const pair = compileExplained(eta, compile, source, options)
      explainedOf.set(pair.plain, pair.explained)
      plainOf.set(pair.explained, pair.plain)
      return pair.explained
    }
  })
}

/** Eta's complaint of a missing file holds the file's path, which a visitor must not see in production. */
function reporting<Args extends unknown[]> (work: (...args: Args) => string): (...args: Args) => string {
  return (...args) => {
    try {
      return work(...args)
    } catch (error) {
      throw reported(asError(error))
    }
  }
}

function storeFor (eta: Eta, store: StoreName): Eta[StoreName] {
  return Object.assign(Object.create(eta[store]) as Eta[StoreName], {
    define: (key: string, template: Template) => eta[store].define(key, (plainOf.get(template) ?? template) as Stored),
    get (key: string): Template | undefined {
      const plain = eta[store].get(key) as Template | undefined
      if (plain === undefined) return undefined
      // The app has compiled this one itself, and Eta keeps no source.
      if (!explainedOf.has(plain)) explainedOf.set(plain, explained(plain, { file: templateName(eta, key) }))
      return explainedOf.get(plain)
    }
  })
}

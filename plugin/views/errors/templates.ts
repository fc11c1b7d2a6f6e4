// Wraps a compiled template, so that whatever it throws says where it came from.
import { isAbsolute, relative, sep } from 'node:path'
import type { Eta } from 'eta'
import { absentNames } from './absent-names.js'
import { asError, failureOf, isProduction, reported, tick } from './failures.js'
import type { Place } from './place.js'
import { findFault } from './syntax.js'
import { type Compile, type Run, type Template, type TemplateOptions, trace, type Traced } from './tracing.js'

/** Is thrown to end a template early. It is no failure, and passes through as it is. */
export class Interruption extends Error {}

/** The name by which an error knows the template at a path, or under a key such as `@row`. */
export function templateName ({ config: { views } }: Eta, path: string | undefined): string {
  if (path === undefined) return 'a template that was given as a string'
  const isInViews = views !== undefined && (isAbsolute(path) || !isAbsolute(views)) && !path.startsWith('@')
  return isInViews ? relative(views, path).replaceAll(sep, '/') : path
}

/** Gives a template both as Eta compiles it, and with its failures explained. */
export function compileExplained (
  eta: Eta,
  compile: Compile,
  source: string,
  options: TemplateOptions
): { plain: Template, explained: Template } {
  const place = { file: templateName(eta, options.filepath), source }
  let plain
  try {
    plain = compile(eta)
  } catch (thrown) {
    const error = asError(thrown)
    const { reason, line } = findFault(eta, source, options, error)
    Object.assign(failureOf(error), { reason, place: { ...place, line }, isSyntaxError: true })
    throw reported(error)
  }
  const traced = isProduction() ? undefined : tryTracing(() => trace(eta, compile, place, options.filepath ?? source))
  return { plain, explained: explained(traced?.template ?? plain, place, traced) }
}

/** A plugin of the app's may accept what Eta alone cannot parse. Such a template works, and its errors have no line. */
function tryTracing (work: () => Traced): Traced | undefined {
  try {
    return work()
  } catch {
    return undefined
  }
}

/** Without `traced`, an error names the template but no line, and a render that succeeds does next to nothing more. */
export function explained (template: Template, place: Place, traced?: Traced): Template {
  function explain (thrown: unknown, eta: Eta, data: unknown, startedAt: number, run: Run | undefined): never {
    if (thrown instanceof Interruption) throw thrown
    const error = asError(thrown)
    const failure = failureOf(error)
    if (failure.isSyntaxError) throw error
    const inStack = traced?.lineIn(failure.frames)
    const here = { ...place, line: inStack?.line ?? run?.line }

    // An app may throw one error object again and again. A place from before this template began is another failure's.
    const isFirst = failure.notedAt < startedAt
    if (isFirst) Object.assign(failure, { advice: undefined, absentNames: [], notedAt: tick() })
    // The first template to see an error is the innermost, unless it called a function that this one wrote.
    if (isFirst || (inStack?.isInnermost && failure.place?.file !== place.file)) failure.place = here
    failure.absentNames.push(...absentNames(error, failure.reason, here, eta.config.varName, data))
    throw reported(error)
  }

  return function (data, options) {
    const startedAt = tick()
    const run = traced?.startRun()
    try {
      const markup = template.call(this, data, run ? { ...options, turboRun: run } : options)
      return markup instanceof Promise ? markup.catch((error) => explain(error, this, data, startedAt, run)) : markup
    } catch (error) {
      return explain(error, this, data, startedAt, run)
    }
  }
}

/** A view that is a function has its line in the error's own stack, so only its name is added. */
export function explainingView (name: string, render: () => string | Promise<string>): string | Promise<string> {
  const startedAt = tick()
  function explain (thrown: unknown): never {
    const error = asError(thrown)
    const failure = failureOf(error)
    const isFirst = failure.notedAt < startedAt && !failure.isSyntaxError
    if (isFirst) Object.assign(failure, { place: { file: `the view ${name}` }, advice: undefined, notedAt: tick() })
    throw reported(error)
  }
  try {
    const markup = render()
    return typeof markup === 'string' ? markup : markup.catch(explain)
  } catch (error) {
    return explain(error)
  }
}

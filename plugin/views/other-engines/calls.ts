import { Html, raw } from '../../html/html.js'
import { isObject } from '../template-helpers.js'
import { asJsxChild } from './jsx-child.js'

export type Callable = (...args: unknown[]) => unknown

/** What Handlebars adds as the last argument of a call. */
interface HandlebarsOptions {
  hash: object
  fn?: (context: unknown) => string
}

/** How Nunjucks passes named arguments. `caller` is the body of `{% call %}`. */
interface NunjucksKeywords {
  __keywords: true
  caller?: () => SafeString
}

/** What Nunjucks prints without escaping it. */
interface SafeString {
  val: string
  length: number
}

function isHandlebarsOptions (value: unknown): value is HandlebarsOptions {
  return isObject(value) && 'name' in value && 'loc' in value && 'hash' in value && isObject(value.hash)
}

function isNunjucksKeywords (value: unknown): value is NunjucksKeywords {
  if (!isObject(value) || !('__keywords' in value) || value.__keywords !== true) return false
  return 'caller' in value ? typeof value.caller === 'function' : Object.keys(value).length > 1
}

/** Makes a safe string from another, since the plugin cannot import the app's Nunjucks. */
function safeLike (other: SafeString, val: string): SafeString {
  return Object.assign(Object.create(Object.getPrototypeOf(other) as object) as object, { val, length: val.length })
}

/** Puts options and a body in place of the last argument. The engine has escaped what the body printed. */
function plainArguments (args: unknown[], options: object, body: string | SafeString | undefined): unknown[] {
  const plain = args.slice(0, -1)
  if (Object.keys(options).length > 0) plain.push(options)
  if (body !== undefined) plain.push(raw(String(body)))
  return plain
}

/**
 * Lets any engine call a method of `owner`. The named arguments of Handlebars and Nunjucks become an object of
 * options, and the body of a block becomes markup after it.
 */
export function callableByAnyEngine (method: Callable, owner: object): Callable {
  const call = (args: unknown[]): unknown => asJsxChild(method.apply(owner, args))

  return function (this: unknown, ...args) {
    const last = args.at(-1)
    if (isNunjucksKeywords(last)) {
      const { __keywords: _mark, caller, ...options } = last
      const body = caller?.()
      const result = call(plainArguments(args, options, body))
      // No filter can be put on `{% call %}`, so its markup is marked as safe here.
      return body && result instanceof Html ? safeLike(body, String(result)) : result
    }

    // Handlebars calls with the template's context as `this`. In any other call the last argument is the app's data.
    const isHandlebars = this !== owner && this !== undefined && isHandlebarsOptions(last)
    return call(isHandlebars ? plainArguments(args, last.hash, last.fn?.(this)) : args)
  }
}

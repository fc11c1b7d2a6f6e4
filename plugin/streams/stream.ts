import { type Attributes, renderAttributes } from '../html/attributes.js'
import { escapeHtml } from '../html/escape.js'
import { Html, type HtmlValue, toMarkup } from '../html/html.js'
import { assertKnownOptions } from '../known-options.js'
import { Partial } from './partial.js'

/** An element's id, or `{ all: selector }` for every element that a CSS selector matches. */
export type Target = string | { readonly all: string }

/** Text (which is escaped), markup from `html` or `raw`, or a `partial`. */
export type Content = HtmlValue | Partial

/** One stream or a list of them. `false`, `null` and `undefined` are skipped. */
export type Streams = TurboStream | false | null | undefined | readonly Streams[]

export interface StreamOptions {
  /** More attributes for the `<turbo-stream>` element. */
  attributes?: Attributes
}

export interface MorphOptions extends StreamOptions {
  /** Changes only what differs, which keeps focus and scroll position. */
  morph?: boolean
}

export interface RefreshOptions extends StreamOptions {
  method?: 'morph' | 'replace'
  scroll?: 'preserve' | 'reset'
}

export interface ActionOptions extends StreamOptions {
  target?: Target
  content?: Content
}

/** One change to a page. Make one with {@link stream}. */
export class TurboStream {
  readonly action: string
  /** The element's attributes as markup, `action` included. */
  readonly attributes: string
  /** Markup, a partial still to render, or nothing for an action without a template. */
  readonly content: string | Partial | undefined

  constructor (action: string, attributes: string, content: string | Partial | undefined) {
    this.action = action
    this.attributes = attributes
    this.content = content
  }

  /** Fastify would otherwise send a stream that a handler returns as its fields, a partial's data among them. */
  toJSON (): never {
    throw new TypeError('A stream is not JSON; send it with reply.turboStream(streams), or get its markup from renderStreams()')
  }
}

export interface FlashesOptions {
  /** The element that shows the messages. */
  target?: Target
  /** The template that renders them. */
  partial?: string
}

/** Stands for the pending flash messages until a reply fills them in. */
export class Flashes extends TurboStream {
  readonly options: FlashesOptions

  constructor (options: FlashesOptions) {
    super('flashes', '', undefined)
    this.options = options
  }
}

function targetAttribute (action: string, target: Target): string {
  if (typeof target === 'string' && target !== '') {
    if (target.startsWith('#') || target.startsWith('.')) {
      throw new TypeError(`The target of stream.${action}() is an id, not a selector: write the id alone, or { all: ${JSON.stringify(target)} }`)
    }
    return ` target="${escapeHtml(target)}"`
  }
  const selector: unknown = (target as { all?: unknown } | undefined)?.all
  if (typeof selector === 'string' && selector !== '') return ` targets="${escapeHtml(selector)}"`
  throw new TypeError(`stream.${action}() needs a target: an element's id, or { all: 'a selector' }; it got ${describe(target)}`)
}

function contentOf (action: string, content: Content): string | Partial {
  if (content instanceof Partial) return content
  assertPrintable(action, content)
  return toMarkup(content)
}

function assertPrintable (action: string, content: unknown): void {
  if (Array.isArray(content)) {
    for (const item of content) assertPrintable(action, item)
  } else if (content instanceof Partial) {
    throw new TypeError(`stream.${action}() takes one partial, not a list of them; make a stream for each`)
  } else if (typeof content === 'function' || (typeof content === 'object' && content && !(content instanceof Html))) {
    throw new TypeError(`The content of stream.${action}() must be text, html\`...\` or partial(name, data); it got ${describe(content)}`)
  }
}

export function describe (value: unknown): string {
  if (value instanceof Promise) return 'a promise (await it first)'
  if (typeof value === 'function') return 'a function'
  if (typeof value === 'object' && value !== null) return `an object (${value.constructor?.name ?? 'Object'})`
  return typeof value === 'string' ? JSON.stringify(value.slice(0, 40)) : String(value)
}

function extraAttributes (action: string, options: MorphOptions | undefined, known: readonly string[]): string {
  if (options === undefined) return ''
  assertKnownOptions(`stream.${action}()`, options, known)
  return (options.morph ? ' method="morph"' : '') + (options.attributes ? customAttributes(action, options.attributes) : '')
}

// A browser keeps the first of two attributes with one name, so these would be ignored in silence.
function customAttributes (action: string, attributes: Attributes): string {
  const taken = Object.keys(attributes).find((name) => /^(?:action|targets?)$/i.test(name))
  if (taken) throw new TypeError(`stream.${action}() sets the attribute "${taken}" itself; pass it as the action's name or target`)
  return renderAttributes(attributes)
}

function contentAction<Options extends StreamOptions> (action: string, known: readonly string[]) {
  return (target: Target, content: Content, options?: Options): TurboStream => new TurboStream(
    action,
    `action="${action}"${targetAttribute(action, target)}${extraAttributes(action, options, known)}`,
    contentOf(action, content)
  )
}

function oneOf (name: string, value: string | undefined, allowed: readonly string[]): string | undefined {
  if (value === undefined || allowed.includes(value)) return value
  throw new TypeError(`The ${name} of stream.refresh() is ${allowed.join(' or ')}, not ${describe(value)}`)
}

/**
 * Makes the values that go into a reply, out of a formatter and into a broadcast.
 *
 * @example
 * reply.turboStream([stream.append('tasks', partial('tasks/row', { task })), stream.remove('empty')])
 */
export const stream = Object.freeze({
  /** Adds content at the end of the target. A child with the same id is removed first. */
  append: contentAction<StreamOptions>('append', ['attributes']),
  /** Adds content at the start of the target. A child with the same id is removed first. */
  prepend: contentAction<StreamOptions>('prepend', ['attributes']),
  /** Replaces the target itself. */
  replace: contentAction<MorphOptions>('replace', ['attributes', 'morph']),
  /** Replaces what is inside the target. */
  update: contentAction<MorphOptions>('update', ['attributes', 'morph']),
  /** Adds content just before the target. */
  before: contentAction<StreamOptions>('before', ['attributes']),
  /** Adds content just after the target. */
  after: contentAction<StreamOptions>('after', ['attributes']),

  /** Removes the target. */
  remove (target: Target, options?: StreamOptions): TurboStream {
    const attributes = targetAttribute('remove', target) + extraAttributes('remove', options, ['attributes'])
    return new TurboStream('remove', `action="remove"${attributes}`, undefined)
  },

  /** Loads the page again. */
  refresh (options: RefreshOptions = {}): TurboStream {
    const extra = extraAttributes('refresh', options, ['method', 'scroll', 'attributes'])
    const attributes = renderAttributes({
      method: oneOf('method', options.method, ['morph', 'replace']),
      scroll: oneOf('scroll', options.scroll, ['preserve', 'reset'])
    })
    return new TurboStream('refresh', `action="refresh"${attributes}${extra}`, undefined)
  },

  /** Runs an action that the page has added to `Turbo.StreamActions`. */
  action (name: string, options: ActionOptions = {}): TurboStream {
    if (typeof name !== 'string' || name === '') throw new TypeError('stream.action() needs the name of an action')
    const extra = extraAttributes('action', options, ['target', 'content', 'attributes'])
    const target = options.target === undefined ? '' : targetAttribute('action', options.target)
    const content = options.content === undefined ? undefined : contentOf('action', options.content)
    return new TurboStream(name, `action="${escapeHtml(name)}"${target}${extra}`, content)
  },

  /** Shows the pending flash messages, and consumes them. Only a reply can hold it. */
  flashes (options: FlashesOptions = {}): TurboStream {
    assertKnownOptions('stream.flashes()', options, ['target', 'partial'])
    if (options.target !== undefined) targetAttribute('flashes', options.target)
    if (options.partial !== undefined && (typeof options.partial !== 'string' || options.partial === '')) {
      throw new TypeError(`The partial for flashes is the name of a template; got ${describe(options.partial)}`)
    }
    return new Flashes(options)
  }
})

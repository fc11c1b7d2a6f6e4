import { TurboError } from '../errors.js'
import { type GivenAttributes, renderAttributes } from '../html/attributes.js'
import { escapeHtml } from '../html/escape.js'
import { holdsDeferred, Html, html, type HtmlValue, toMarkup } from '../html/html.js'
import { describe } from '../html/text.js'
import { assertKnownOptions } from '../known-options.js'
import { closeDialogStream, dispatchStream, fetchStream, reloadStream } from './page-actions.js'
import { isNameOrView, PartialTemplate, type View } from './partial.js'
import { type Target, targetAttribute, targetId } from './target.js'
import { TurboStream } from './turbo-stream.js'
import { streamAttributes, type Version, versionText } from './versions.js'

export { describe, type Target, TurboStream }

/** Text (which is escaped), markup from `html` or `raw`, or a `partial`. */
export type Content = HtmlValue | PartialTemplate

/**
 * One stream, a `partial`, `html` or `raw` that holds `<turbo-stream>` elements, or a list of these. `false`, `null`
 * and `undefined` are skipped.
 */
export type Streams = TurboStream | PartialTemplate | Html | false | null | undefined | readonly Streams[]

export interface StreamOptions {
  /** More attributes for the `<turbo-stream>` element. */
  attributes?: GivenAttributes
}

export interface ElementStreamOptions extends StreamOptions {
  /** The version of the element that is changed or added. A page that has a newer one ignores the stream. */
  version?: Version
}

export interface MorphOptions extends ElementStreamOptions {
  /** Changes only what differs, which keeps focus and scroll position. */
  morph?: boolean
}

export interface RefreshOptions extends StreamOptions {
  method?: 'morph' | 'replace'
  scroll?: 'preserve' | 'reset'
}

export interface ActionOptions extends ElementStreamOptions {
  target?: Target
  content?: Content
}

export interface FlashesOptions {
  /** The element that shows the messages. */
  target?: Target
  /** The template or the function that renders them. */
  partial?: string | View<{ flashes: Array<{ type: string, message: string }> }>
}

/** Stands for the pending flash messages until a reply fills them in. */
export class Flashes extends TurboStream {
  readonly options: FlashesOptions

  constructor (options: FlashesOptions) {
    super('flashes', '', undefined)
    this.options = options
  }

  override toString (): never {
    throw new TurboError('TURBO_FLASHES_WITHOUT_REPLY', "stream.flashes() shows one visitor's messages, so only reply.turboStream() or a formatter can send it")
  }
}

function contentOf (action: string, content: Content): TurboStream['content'] {
  if (content instanceof PartialTemplate) return content
  assertPrintable(action, content)
  return holdsDeferred(content) ? html`${content}` : toMarkup(content)
}

function assertPrintable (action: string, content: unknown): void {
  if (Array.isArray(content)) {
    for (const item of content) assertPrintable(action, item)
  } else if (content instanceof PartialTemplate) {
    throw new TypeError(`stream.${action}() takes one partial, not a list of them; make a stream for each`)
  } else if (typeof content === 'function' || (typeof content === 'object' && content && !(content instanceof Html))) {
    throw new TypeError(`The content of stream.${action}() must be text, html\`...\` or partial(name, data); it got ${describe(content)}`)
  }
}

function extraAttributes (action: string, options: MorphOptions | undefined, known: readonly string[]): string {
  if (options === undefined) return ''
  assertKnownOptions(`stream.${action}()`, options, known)
  return (options.morph ? ' method="morph"' : '') + (options.attributes ? customAttributes(action, options.attributes) : '')
}

function versionAttribute (action: string, target: Target | undefined, options?: ElementStreamOptions): string {
  if (options?.version === undefined) return ''
  if (targetId(target) === undefined) throw new TypeError(`A version belongs to one element, so stream.${action}() needs an id as its target`)
  const text = versionText(options.version)
  if (text === undefined) throw new TypeError(`The version of stream.${action}() is a number, a bigint or a Date, not ${describe(options.version)}`)
  return ` ${streamAttributes.version}="${text}"`
}

// A browser keeps the first of two attributes with one name, so these would be ignored in silence.
function customAttributes (action: string, attributes: GivenAttributes): string {
  const taken = Object.keys(attributes).find((name) => /^(?:action|targets?)$/i.test(name))
  if (taken) throw new TypeError(`stream.${action}() sets the attribute "${taken}" itself; pass it as the action's name or target`)
  return renderAttributes(attributes)
}

function contentAction<Options extends ElementStreamOptions> (action: string, known: readonly string[]) {
  return (target: Target, content: Content, options?: Options): TurboStream => {
    const attributes = targetAttribute(action, target) +
      extraAttributes(action, options, known) +
      versionAttribute(action, target, options)
    return new TurboStream(action, `action="${action}"${attributes}`, contentOf(action, content))
  }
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
  append: contentAction<ElementStreamOptions>('append', ['attributes', 'version']),
  /** Adds content at the start of the target. A child with the same id is removed first. */
  prepend: contentAction<ElementStreamOptions>('prepend', ['attributes', 'version']),
  /** Replaces the target itself. */
  replace: contentAction<MorphOptions>('replace', ['attributes', 'version', 'morph']),
  /** Replaces what is inside the target. */
  update: contentAction<MorphOptions>('update', ['attributes', 'version', 'morph']),
  /** Adds content just before the target. */
  before: contentAction<ElementStreamOptions>('before', ['attributes', 'version']),
  /** Adds content just after the target. */
  after: contentAction<ElementStreamOptions>('after', ['attributes', 'version']),

  /** Removes the target. */
  remove (target: Target, options?: ElementStreamOptions): TurboStream {
    const attributes = targetAttribute('remove', target) +
      extraAttributes('remove', options, ['attributes', 'version']) +
      versionAttribute('remove', target, options)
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

  /** Has each page ask a URL of the app's for streams, as its own user. */
  fetch: fetchStream,
  /** Has each page load a frame again, as its own user. */
  reload: reloadStream,
  /** Closes the `turboDialog()` of this id, or every one. */
  closeDialog: closeDialogStream,
  /** Dispatches a `CustomEvent` that bubbles, for Stimulus and the like. */
  dispatch: dispatchStream,

  /** Runs an action that the page has added to `Turbo.StreamActions`. */
  action (name: string, options: ActionOptions = {}): TurboStream {
    if (typeof name !== 'string' || name === '') throw new TypeError('stream.action() needs the name of an action')
    const extra = extraAttributes('action', options, ['target', 'content', 'attributes', 'version']) +
      versionAttribute('action', options.target, options)
    const target = options.target === undefined ? '' : targetAttribute('action', options.target)
    const content = options.content === undefined ? undefined : contentOf('action', options.content)
    return new TurboStream(name, `action="${escapeHtml(name)}"${target}${extra}`, content)
  },

  /** Shows the pending flash messages, and consumes them. Only a reply can hold it. */
  flashes (options: FlashesOptions = {}): TurboStream {
    assertKnownOptions('stream.flashes()', options, ['target', 'partial'])
    if (options.target !== undefined) targetAttribute('flashes', options.target)
    if (options.partial !== undefined && !isNameOrView(options.partial)) {
      throw new TypeError(`The partial for flashes is the name of a template, or a function; got ${describe(options.partial)}`)
    }
    return new Flashes(options)
  }
})

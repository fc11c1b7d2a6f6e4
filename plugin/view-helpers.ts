// The type of the helpers that the parts add to `views.helpers`. A test holds the two lists of names equal.
import type { Selectors } from '../mercure/updates/topics.js'
import type { ButtonOptions } from './forms/buttons/button-to.js'
import type { GivenAttributes } from './html/attributes.js'
import type { domId, Identified } from './html/dom-id.js'
import type { Html } from './html/html.js'
import type { MercureUrlOptions } from './hubs/mercure-replies.js'
import type { Topic } from './hubs/topic-name.js'
import type { Eventually } from './lifecycle/eventually.js'
import type { turboFrame } from './replies/frames.js'
import type { Path, Url } from './replies/templates/render-helpers.js'
import type { ScriptsOptions } from './replies/templates/scripts.js'
import type { MetaOptions } from './replies/templates/turbo-meta.js'
import type { partial } from './streams/partial.js'
import type { FlashesOptions, stream, Streams, TurboStream } from './streams/stream.js'
import type { SourceOptions } from './subscriptions/stream-source.js'

declare module './streams/view-data.js' {
  interface ViewContext {
    /** The template helpers, for the reply that is being rendered or for none. */
    turbo: ViewHelpers
  }
}

/** Markup that is also a list of its text, which is what lets it be a child in @kitajs/html. */
type Markup<Kind extends Html = Html> = Kind & string[]

type Actions = Omit<typeof stream, 'flashes'>
type Topics = [Topic | readonly Topic[], ...Array<Topic | readonly Topic[]>]

type StreamHelper = {
  readonly [Name in keyof Actions]: (...args: Parameters<Actions[Name]>) => Markup<TurboStream>
} & {
  /** A promise if the messages' source or partial awaits. */
  readonly flashes: (options?: FlashesOptions) => Eventually<Markup>
}

/**
 * The template helpers, which a view is given as `turbo`.
 *
 * @example
 * const head = (turbo: ViewHelpers) => html`<head>${turbo.turboScripts()}${turbo.csrfMeta()}</head>`
 */
export interface ViewHelpers {
  /** Loads Turbo and the page script. */
  readonly turboScripts: (options?: ScriptsOptions) => Markup
  /** Sets how Turbo treats the page. */
  readonly turboMeta: (options?: MetaOptions) => Markup
  /** A `<turbo-frame>`. A string as its content is text, so pass JSX through `raw()`. */
  readonly turboFrame: (...args: Parameters<typeof turboFrame>) => Markup
  /** A modal `<dialog>` round an empty frame of this id. */
  readonly turboDialog: (id: string | Identified, attributes?: GivenAttributes) => Markup
  /** A form of one button. */
  readonly buttonTo: (label: string | Html, url: string | URL, options?: ButtonOptions) => Markup
  /** The pending flash messages. A promise if their source or partial awaits. */
  readonly turboFlashes: () => Eventually<Markup>
  /** Makes the page live. */
  readonly turboStreamFrom: (...args: Topics | [...Topics, SourceOptions]) => Markup
  readonly stream: StreamHelper
  readonly partial: typeof partial
  /** The markup of streams. A promise if one of their partials awaits. */
  readonly renderStreams: (streams: Streams) => Eventually<Markup>
  /** JSON that is safe in `<script>`. */
  readonly json: (value: unknown) => Markup
  readonly path: Path
  readonly url: Url
  readonly domId: typeof domId
  /** A record's id, version and order, as attributes. */
  readonly domAttributes: (name: string, record: object) => Html
  /** A URL to subscribe at. */
  readonly mercure: (topics?: Selectors, options?: MercureUrlOptions) => string
  /** The CSRF token that Turbo sends. */
  readonly csrfMeta: () => Markup
  /** Whether the client is a Hotwire Native app. */
  readonly isNative: () => boolean
  /** The id of the frame that asked. */
  readonly requestedFrame: () => string | undefined
}

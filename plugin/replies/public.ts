import './register.js'

export { domId } from '../html/dom-id.js'
export { html, type Html, type HtmlValue, raw } from '../html/html.js'
export { partial } from '../streams/partial.js'
export { type Content, stream, type Streams, type Target, type TurboStream } from '../streams/stream.js'

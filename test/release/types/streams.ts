// Markup and stream values.
import {
  type Content,
  domId,
  html,
  type Html,
  htmlAttributes,
  type HtmlValue,
  partial,
  raw,
  stream,
  type Streams,
  type Target,
  type TurboStream
} from 'fastify-turbo'
import { is } from './is.js'

const value: HtmlValue = ['text', 1, 1n, true, null, undefined, raw('<br>')]
const markup: Html = html`<p${htmlAttributes({ id: 'a', tabindex: 1, hidden: true, title: null })}>${value}</p>`
is<string>(markup.toString())

const row = partial('row', { id: 7 })
is<string>(row.name)
is<object>(row.data)
is<Content[]>(['text', markup, row, partial('row')])
is<Target[]>(['list', { all: '.row' }])
is<string[]>([domId({ id: 7 }), domId({ _id: 'a' }, 'edit'), domId('task'), domId('task', 7), domId('task', { id: 7n }, 'edit')])

const attributes = { 'data-animate': true }
const streams: TurboStream[] = [
  stream.append('list', row, { attributes }),
  stream.prepend({ all: 'ul' }, markup, { attributes }),
  stream.replace('row', row, { attributes, morph: true }),
  stream.update('row', 7, { attributes, morph: true }),
  stream.before('row', 'text', { attributes }),
  stream.after('row', 'text', { attributes }),
  stream.remove('row', { attributes }),
  stream.refresh({ attributes, method: 'morph', scroll: 'preserve' }),
  stream.refresh({ method: 'replace', scroll: 'reset' }),
  stream.action('highlight', { attributes, target: 'row', content: row }),
  stream.flashes({ target: 'flashes', partial: 'flashes' })
]
is<Streams>([streams, [false, null, undefined]])

const first = stream.refresh()
is<string[]>([first.action, first.attributes])
is<unknown>(first.content)

// What a form's `render` and `onSuccess` give may be a page or streams. Markup and partials can be either.
import type { FastifyReply } from 'fastify'
import { Html, raw } from '../html/html.js'
import { PartialTemplate } from '../streams/partial.js'
import type { Streams } from '../streams/stream.js'
import { isOnlyStreams, markupOf, type StreamTemplate } from '../streams/templates.js'
import { TurboStream } from '../streams/turbo-stream.js'
import type { Views } from '../views/views.js'

/** Whether only its markup can tell what a result is. */
export function isTemplate (result: unknown): result is StreamTemplate {
  return result instanceof PartialTemplate || (result instanceof Html && !(result instanceof TurboStream))
}

export async function renderTemplate (source: StreamTemplate, reply: FastifyReply, views: Views): Promise<Html> {
  return raw(await markupOf(source, ({ template, data }) => views.render(template, data, reply)))
}

/**
 * A list is streams unless it holds data; an empty one changes nothing. Markup is streams if it holds nothing else, and
 * a partial that is still to be rendered is taken for them.
 */
export function isStreams (result: unknown): result is Streams {
  if (Array.isArray(result)) return result.every((item) => !item || isTemplate(item) || isStreams(item))
  if (result instanceof TurboStream || result instanceof PartialTemplate) return true
  return result instanceof Html && isOnlyStreams(String(result))
}

/** Not any async iterable will do, since a file's `Readable` is one too. */
export const isAsyncGenerator = (result: unknown): result is AsyncGenerator<Streams> =>
  Object.prototype.toString.call(result) === '[object AsyncGenerator]'

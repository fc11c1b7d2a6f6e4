import type { FastifyReply, FastifyRequest } from 'fastify'
import { TurboError } from '../../errors.js'
import { Html } from '../../html/html.js'
import { assertKnownOptions } from '../../known-options.js'
import { redirectLocation } from '../../replies/redirects.js'
import { isSafe, turboRequest } from '../../replies/turbo-request.js'
import { Partial } from '../../streams/partial.js'
import { type Streams, TurboStream } from '../../streams/stream.js'
import type { Views } from '../../views/views.js'
import { formOptionNames, type FormOptions } from '../definition.js'
import type { Draft } from '../fields/data.js'
import type { Form, ValidForm } from '../form.js'
import { FormState } from '../form-state.js'
import { noteReply } from './csrf.js'
import { type App, ownUrl, readForm } from './read-form.js'

/** What `reply.handleForm()` takes. */
export interface HandleFormOptions<Data, Unmapped, Options> extends FormOptions<Options> {
  /** The page that shows the form. It gets `it.form` and the context. */
  view?: string
  context?: object
  /** Shows the form in place of `view`. It gives streams, markup, a partial or the reply; or nothing, for the view. */
  render?: (data: Draft<Data>, form: Form<Data, Unmapped>) => unknown
  /** Runs when the form is valid. It gives a URL for a 303, streams, an object for JSON, or the reply. */
  onSuccess?: (data: Data, form: ValidForm<Data, Unmapped>) => unknown
}

const htmlType = 'text/html; charset=utf-8'
const isRefused = (form: FormState): boolean => form.submitted && !form.valid

/** Finds the forms in a template's data, at any depth of plain objects, arrays, maps and sets. */
function formsIn (data: unknown): FormState[] {
  const seen = new Set([data])
  for (const value of seen) {
    if (typeof value !== 'object' || value === null) continue
    const isPlain = [Object.prototype, null].includes(Object.getPrototypeOf(value) as object) || value === data
    const isList = Array.isArray(value) || value instanceof Map || value instanceof Set
    const inner = isList ? value.values() : isPlain ? Object.values(value) : []
    for (const item of inner) if (typeof item === 'object') seen.add(item)
  }
  return [...seen].filter((value) => value instanceof FormState)
}

async function drawing<Result> (forms: FormState[], draw: () => Result | Promise<Result>): Promise<Result> {
  for (const form of forms) FormState.markInTemplate(form, true)
  try {
    return await draw()
  } finally {
    for (const form of forms) FormState.markInTemplate(form, false)
  }
}

function sendPage (reply: FastifyReply, markup: string): FastifyReply {
  return (reply.hasHeader('content-type') ? reply : reply.type(htmlType)).send(markup)
}

export async function renderForm (reply: FastifyReply, view: string, data: object, views: Views): Promise<void> {
  noteReply(reply)
  const forms = formsIn(data)
  const markup = await drawing(forms, () => 'viewAsync' in reply ? reply.viewAsync(view, data) : views.render(view, data, reply))
  // Only now, or a template that fails would be answered with 422 as well.
  if (forms.some(isRefused)) reply.code(422)
  await sendPage(reply, markup)
}

// An array is streams unless it holds data; an empty one changes nothing.
const isStreams = (value: unknown): value is Streams =>
  value instanceof TurboStream || (Array.isArray(value) && value.every((item) => !item || isStreams(item)))

/**
 * Gives a test of whether a callback has answered. `reply.sent` stays false while an asynchronous hook runs, and
 * headers prove nothing: `reply.viewAsync()` sets the content type without sending.
 */
function watchAnswer (reply: FastifyReply): () => boolean {
  const { send } = reply
  let called = false
  const watching = reply.send = (...payload) => {
    called = true
    return send.apply(reply, payload)
  }
  // Streams that wait for a template hold the reply, with a send of their own.
  return () => called || reply.send !== watching || reply.sent || reply.raw.destroyed
}

/** Whether a browser is waiting for a page, and would show a stream as text. */
const wantsPage = (request: FastifyRequest): boolean =>
  !turboRequest(request).acceptsStream && (isSafe(request) || /text\/html/i.test(request.headers.accept ?? ''))

function pageBefore (request: FastifyRequest): string {
  const referrer = URL.parse(request.headers.referer ?? '')
  return referrer?.host === request.host ? referrer.pathname.replace(/^\/+/, '/') + referrer.search : ownUrl(request)
}

function answerSuccess (reply: FastifyReply, result: unknown): FastifyReply {
  const { request } = reply
  if (isStreams(result)) {
    return wantsPage(request) && !isSafe(request) ? reply.redirect(pageBefore(request), 303) : reply.turboStream(result)
  }
  if (result instanceof Html) return sendPage(reply, String(result))
  if (result instanceof URL || (typeof result === 'string' && !result.trimStart().startsWith('<'))) return reply.redirect(redirectLocation(result), 303)
  if (typeof result === 'object' && result !== null) return reply.send(result)
  throw new TurboError('TURBO_FORM_NO_REPLY', `onSuccess gave ${typeof result === 'string' ? 'markup' : String(result)}; return a URL to redirect to, streams, or the reply`)
}

type Handling = HandleFormOptions<unknown, object, object>

async function showForm (
  reply: FastifyReply,
  form: FormState,
  { view, context, render }: Handling,
  views: Views
): Promise<void> {
  if (isRefused(form)) reply.code(422)
  const isAnswered = render && watchAnswer(reply)
  const result = await render?.(form.data, form as unknown as Form<unknown>)
  if (result === undefined && isAnswered?.()) return reply

  if (!result || (isStreams(result) && view !== undefined && wantsPage(reply.request))) {
    if (view !== undefined) return renderForm(reply, view, { ...context, form }, views)
    if (render) throw new TurboError('TURBO_FORM_NO_REPLY', 'render gave nothing and there is no view; return streams, markup, a partial or the reply')
    return reply.code(422).send({ errors: form.submitted ? form.errors : { '': [`The request holds no form "${form.name}".`] } })
  }
  await drawing([form], async () => {
    if (isStreams(result)) return reply.turboStream(result)
    if (result instanceof Partial) return sendPage(reply, await views.render(result.name, result.data, reply))
    return typeof result === 'string' || result instanceof Html ? sendPage(reply, String(result)) : reply.send(result)
  })
}

export async function handleForm (
  reply: FastifyReply,
  definition: unknown,
  options: Handling,
  app: App,
  views: Views
): Promise<void> {
  assertKnownOptions('reply.handleForm()', options, [...formOptionNames, 'view', 'context', 'render', 'onSuccess'])
  const { view, context: _context, render, onSuccess, ...formOptions } = options
  const { request } = reply
  if (view === undefined && render === undefined && isSafe(request)) throw new TypeError('reply.handleForm() needs a view or a render function to show the form')
  if (typeof onSuccess !== 'function' && !isSafe(request)) throw new TypeError('reply.handleForm() needs an onSuccess function to take the data')
  noteReply(reply)
  const form = await readForm(request, definition, formOptions, app)

  if (form.valid && onSuccess) {
    const isAnswered = watchAnswer(reply)
    const result = await onSuccess(form.data, form as unknown as ValidForm<unknown>)
    if (result === undefined && isAnswered()) return reply
    // A GET form, such as a search, shows its results on its own page.
    if (form.valid && (result !== undefined || !isSafe(request))) return answerSuccess(reply, result)
  } else if (!form.submitted && !isSafe(request)) {
    request.log.warn(`This ${request.method} does not submit the form "${form.name}"; its name, key and method must be those it was rendered with`)
  }

  try {
    await showForm(reply, form, options, views)
  } catch (error) {
    // Fastify would keep the 422 for an error that is not the visitor's.
    if (!reply.sent) reply.code(200)
    throw error
  }
}

import type { FastifyReply, FastifyRequest } from 'fastify'
import { TurboError } from '../../errors.js'
import { Html } from '../../html/html.js'
import type { AnyTemplate } from '../../html/printing.js'
import { assertKnownOptions } from '../../known-options.js'
import { hasClientLeft } from '../../lifecycle/reply-end.js'
import { watchAnswer } from '../../lifecycle/send.js'
import { spareFlashes } from '../../replies/flashes.js'
import { isAsyncGenerator, isStreams, isTemplate, renderTemplate } from '../../replies/form-results.js'
import { redirectLocation } from '../../replies/redirects.js'
import { isSafe, turboRequest } from '../../replies/turbo-request.js'
import type { View } from '../../streams/partial.js'
import type { GivenData, SuppliedData, Without } from '../../streams/view-data.js'
import type { Streams } from '../../streams/stream.js'
import type { Views } from '../../views/views.js'
import { formOptionNames, type FormOptions } from '../definition.js'
import type { Draft } from '../fields/data.js'
import { FormState } from '../form-state.js'
import type { Form, ValidForm } from '../form.js'
import { drawable } from '../other-engines.js'
import { noteReply } from './csrf.js'
import { type App, ownUrl, readForm } from './read-form.js'

interface Answers<Data, Unmapped, Options> extends FormOptions<Options> {
  /** Shows the form in place of `view`. It gives streams, markup, a partial or the reply; or nothing, for the view. */
  render?: (data: Draft<Data>, form: Form<Data, Unmapped>) => unknown
  /** Runs when the form is valid. It gives a URL for a 303, streams, an object for JSON, or the reply. */
  onSuccess?: (data: Data, form: ValidForm<Data, Unmapped>) => unknown
}

/** What a view whose parameter is `Page` needs beside its form. A template's name says nothing of its data. */
type Context<Page> = [keyof Page] extends [never] ? object : Without<GivenData<Page>, 'form'>

type ContextOption<Given> = object extends Given ? { context?: Given } : { context: Given }

interface ViewOption<Page, Shown> {
  /** The template or the function that shows the form. Its data is the context and `form`. */
  view?: string | View<SuppliedData<Page, NoInfer<Context<Page> & { form: Shown }>>>
}

/** What `reply.handleForm()` takes. Only `Page` is inferred from it; the rest comes from the form's definition. */
export type HandleFormOptions<Data, Unmapped, Options, Page = object> =
  NoInfer<Answers<Data, Unmapped, Options> & ContextOption<Context<Page>>> & ViewOption<Page, Form<Data, Unmapped>>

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

export async function renderForm (reply: FastifyReply, view: AnyTemplate, data: object, views: Views): Promise<void> {
  noteReply(reply)
  spareFlashes(reply)
  const forms = formsIn(data)
  const markup = await drawing(forms, () => views.replyPage(view, data, reply))
  // Only now, or a template that fails would be answered with 422 as well.
  if (forms.some(isRefused)) reply.code(422)
  await sendPage(reply, markup)
}

/** Whether a browser is waiting for a page, and would show a stream as text. */
const wantsPage = (request: FastifyRequest): boolean =>
  !turboRequest(request).acceptsStream && (isSafe(request) || /text\/html/i.test(request.headers.accept ?? ''))

function pageBefore (request: FastifyRequest): string {
  const referrer = URL.parse(request.headers.referer ?? '')
  return referrer?.host === request.host ? referrer.pathname.replace(/^\/+/, '/') + referrer.search : ownUrl(request)
}

/** A browser that is waiting for a page cannot be sent the streams, but the work between them must still be done. */
async function answerWithGenerator (reply: FastifyReply, generator: AsyncGenerator<Streams>): Promise<void> {
  const { request } = reply
  if (!wantsPage(request) || isSafe(request)) return reply.turboStream(generator)
  let step
  do step = await generator.next()
  while (!step.done && !hasClientLeft(reply))
  await generator.return(undefined)
  return reply.redirect(pageBefore(request), 303)
}

function answerSuccess (reply: FastifyReply, result: unknown): FastifyReply {
  const { request } = reply
  if (isStreams(result)) {
    return wantsPage(request) && !isSafe(request) ? reply.redirect(pageBefore(request), 303) : reply.turboStream(result)
  }
  if (result instanceof Html) return sendPage(reply, String(result))
  if (result instanceof URL || (typeof result === 'string' && !result.trimStart().startsWith('<'))) {
    return reply.redirect(redirectLocation(result, request), 303)
  }
  if (typeof result === 'object' && result !== null) return reply.send(result)
  throw new TurboError('TURBO_FORM_NO_REPLY', `onSuccess gave ${typeof result === 'string' ? 'markup' : String(result)}; return a URL to redirect to, streams, or the reply`)
}

type Handling = HandleFormOptions<unknown, object, object>

const handlingNames = [...formOptionNames, 'view', 'context', 'render', 'onSuccess']

function withForm (context: object | undefined, form: FormState): object {
  // The key comes first, because V8 is slow to add one to a spread copy.
  const data = { form, ...context }
  data.form = form
  return data
}

async function showForm (
  reply: FastifyReply,
  form: FormState,
  { view, context, render }: Handling,
  views: Views
): Promise<void> {
  if (isRefused(form)) reply.code(422)
  spareFlashes(reply)
  const isAnswered = render && watchAnswer(reply)
  const given = await render?.(form.data, form as unknown as Form<unknown>)
  if (given === undefined && isAnswered?.()) return reply
  const result = isTemplate(given) ? await drawing([form], () => renderTemplate(given, reply, views)) : given

  if (!result || (isStreams(result) && view !== undefined && wantsPage(reply.request))) {
    if (view !== undefined) return renderForm(reply, view, withForm(context, form), views)
    if (render) throw new TurboError('TURBO_FORM_NO_REPLY', 'render gave nothing and there is no view; return streams, markup, a partial or the reply')
    return reply.code(422).send({ errors: form.submitted ? form.errors : { '': [`The request holds no form "${form.name}".`] } })
  }
  await drawing([form], async () => {
    if (isStreams(result)) return reply.turboStream(result)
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
  assertKnownOptions('reply.handleForm()', options, handlingNames)
  const { view, context: _context, render, onSuccess, ...formOptions } = options
  const { request } = reply
  if (view === undefined && render === undefined && isSafe(request)) throw new TypeError('reply.handleForm() needs a view or a render function to show the form')
  if (typeof onSuccess !== 'function' && !isSafe(request)) throw new TypeError('reply.handleForm() needs an onSuccess function to take the data')
  noteReply(reply)
  const form = drawable(await readForm(request, definition, formOptions, app), views)

  if (form.valid && onSuccess) {
    const isAnswered = watchAnswer(reply)
    const result = await onSuccess(form.data, form as unknown as ValidForm<unknown>)
    if (result === undefined && isAnswered()) return reply
    // A GET form, such as a search, shows its results on its own page.
    if (form.valid && (result !== undefined || !isSafe(request))) {
      if (isAsyncGenerator(result)) return answerWithGenerator(reply, result)
      const needsRendering = result instanceof Html && isTemplate(result)
      return answerSuccess(reply, needsRendering ? await renderTemplate(result, reply, views) : result)
    }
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

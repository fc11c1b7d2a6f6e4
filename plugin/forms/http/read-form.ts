import type { FastifyRequest } from 'fastify'
import { assertKnownOptions } from '../../known-options.js'
import { type Eventually, whenReady } from '../../lifecycle/eventually.js'
import { noteForm } from '../../lifecycle/forms-read.js'
import { stateOf } from '../../lifecycle/request-state.js'
import { isFromTurbo, isSafe, turboRequest } from '../../replies/turbo-request.js'
import { basePathOf } from '../../routing/base-path.js'
import { FormDefinition, formOptionNames, type FormOptions, type Host } from '../definition.js'
import { reserved } from '../fields/compound.js'
import { holdsFiles } from '../fields/field.js'
import { FormState, type Setup } from '../form-state.js'
import { followsRequest, settingsFor } from '../language/request-settings.js'
import type { Limits } from '../limits.js'
import { isUpdate } from '../live/updates.js'
import { isTree, own, toTree, type Tree } from '../state/names.js'
import { FormUploads, type Uploads } from '../uploads/form-uploads.js'
import { assertNoneDiscarded } from '../uploads/wanted-files.js'
import { assertDecoded } from './charset.js'
import { assertSameSite } from './cross-site.js'
import { type CsrfToken, csrfTokenOf, needsCsrfToken, verifyCsrf } from './csrf.js'
import { isMultipart, multipartEntries } from './multipart.js'
import { isUnread, urlencodedFields, urlencodedType } from './urlencoded.js'

export interface App extends Host {
  trustedOrigins: ReadonlySet<string>
  csrfToken: CsrfToken | undefined
  uploads: Uploads
}

const isUrlencoded = (request: FastifyRequest): boolean => urlencodedType.test(request.headers['content-type'] ?? '')
const isJson = (request: FastifyRequest): boolean => !isSafe(request) && !isUrlencoded(request) && !isMultipart(request)

function sourceOf (request: FastifyRequest, limits: Limits): unknown {
  if (isSafe(request)) return request.query
  return isUrlencoded(request) ? urlencodedFields(request, limits) : request.body
}

/** Several times quicker than `Object.entries()` for an object with no prototype, which a parsed body is. */
const entriesOf = (source: Tree): Array<[string, unknown]> => Object.keys(source).map((name) => [name, source[name]])

function readValues (request: FastifyRequest, limits: Limits, setup: Setup): Eventually<Tree> {
  if (!isSafe(request) && isMultipart(request)) {
    return multipartEntries(request, limits, setup).then((entries) => toTree(entries, limits))
  }
  return whenReady(sourceOf(request, limits), (source) => {
    if (!isTree(source)) return {}
    assertDecoded(source)
    return isJson(request) ? source : toTree(entriesOf(source), limits)
  })
}

function valuesOf (request: FastifyRequest, limits: Limits, setup: Setup): Eventually<Tree> {
  const isStreamed = isMultipart(request) || (isUrlencoded(request) && isUnread(request.body))
  if (!isStreamed) return readValues(request, limits, setup)
  return stateOf(request).streamedValues ??= Promise.resolve(readValues(request, limits, setup))
}

function methodFits (request: FastifyRequest, { address: { method } }: Setup): boolean {
  if (isSafe(request)) return method === 'GET' && request.method !== 'OPTIONS'
  return method === undefined || method === request.method
}

/** Gives the values that are meant for this form, if any are. */
function ownValues (all: Tree, { address: { name, method }, key = '', root }: Setup): unknown {
  const values = name === '' ? all : own(all, name)
  const mark = own(values, reserved.form)
  if (mark !== undefined) return mark === key ? values : undefined
  if (name !== '') return values
  const names = Object.keys(all).filter((name) => name !== reserved.method && name !== reserved.csrf)
  return names.some((name) => root.fields.has(name)) || (names.length === 0 && method !== 'GET') ? all : undefined
}

/** Whether what is left out keeps its initial value. A query with no mark is a link, which names only some fields. */
function isPartial (request: FastifyRequest, values: unknown): boolean {
  return isSafe(request) ? own(values, reserved.form) === undefined : request.method === 'PATCH' && isJson(request)
}

/** The URL of a request as its visitor sees it, and as a path, which cannot be taken for another host. */
export function ownUrl (request: FastifyRequest): string {
  const path = request.originalUrl.replace(/^(?:https?:\/\/[^/]*)?[/\\]*/i, '/')
  const base = basePathOf(request.server)
  // Where Fastify's rewriteUrl strips the base path in place of a proxy, the original URL still has it.
  return request.originalUrl === request.url ? base.of(request) + path : base.addTo(path, request)
}

export async function readForm (
  request: FastifyRequest,
  definition: unknown,
  options: FormOptions<object>,
  app: App
): Promise<FormState> {
  assertKnownOptions('request.form()', options, formOptionNames)
  const locate = (action: string): string => basePathOf(request.server).addTo(action, request)
  const host = { settings: app.settings, methodOverride: app.methodOverride, request, locate }
  const setup = await FormDefinition.setUp(definition, options, host)
  if (followsRequest(setup.settings)) setup.settings = await settingsFor(request, setup.settings)
  setup.warn = (code, message) => request.log.warn({ code }, message)
  if (setup.csrf) setup.csrfToken = () => csrfTokenOf(request, app.csrfToken)
  // With no action, a form that was loaded into a frame would be sent to the page round it.
  if (setup.address.action === undefined && turboRequest(request).frame) setup.address.action = ownUrl(request)
  setup.uploads = new FormUploads(app.uploads, request, setup)
  const form = new FormState(setup)

  if (methodFits(request, setup)) {
    if (!isSafe(request)) assertSameSite(request, app.trustedOrigins)
    const all = await valuesOf(request, app.settings.limits, setup)
    const values = ownValues(all, setup)
    if (values !== undefined) {
      if (setup.csrf && needsCsrfToken(request)) await verifyCsrf(request, all)
      if (isMultipart(request)) assertNoneDiscarded(setup, values)
      if (holdsFiles(setup.root) && !isSafe(request) && !isJson(request)) await setup.uploads.restore(values)
      // Turbo shows a refused form under the URL of the page that held it, which may be another route's.
      if (!isSafe(request) && isFromTurbo(request)) setup.address.action ??= ownUrl(request)
      if (isUpdate(values)) stateOf(request).isFormUpdate = true
      await form.submit(values, { partial: isPartial(request, values) })
    }
  }
  if (!form.submitted) await FormState.compute(form)
  noteForm(request, form)
  return form
}

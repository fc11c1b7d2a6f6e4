import type { FastifyRequest } from 'fastify'
import { assertKnownOptions } from '../../known-options.js'
import { isFromTurbo, isSafe, turboRequest } from '../../replies/turbo-request.js'
import { noteForm } from '../../request-forms.js'
import { FormDefinition, formOptionNames, type FormOptions, type Host } from '../definition.js'
import { reserved } from '../fields/compound.js'
import { FormState, type Setup } from '../form-state.js'
import type { Limits } from '../limits.js'
import { isTree, own, toTree, type Tree } from '../state/names.js'
import { allowsCrossSite, assertSameSite } from './cross-site.js'
import { type CsrfToken, csrfTokenOf, verifyCsrf } from './csrf.js'
import { isMultipart, multipartEntries } from './multipart.js'
import { urlencodedType } from './urlencoded.js'

export interface App extends Host {
  trustedOrigins: ReadonlySet<string>
  csrfToken: CsrfToken | undefined
}

const isUrlencoded = (request: FastifyRequest): boolean => urlencodedType.test(request.headers['content-type'] ?? '')
const isJson = (request: FastifyRequest): boolean => !isSafe(request) && !isUrlencoded(request) && !isMultipart(request)

async function readValues (request: FastifyRequest, limits: Limits): Promise<Tree> {
  if (!isSafe(request) && isMultipart(request)) return toTree(await multipartEntries(request, limits), limits)
  const source = isSafe(request) ? request.query : request.body
  if (!isTree(source)) return {}
  return isJson(request) ? source : toTree(Object.entries(source), limits)
}

// A multipart body can be read once, and several forms may look for themselves in it.
const valuesByRequest = new WeakMap<FastifyRequest, Promise<Tree>>()

function valuesOf (request: FastifyRequest, limits: Limits): Promise<Tree> {
  if (!isMultipart(request)) return readValues(request, limits)
  if (!valuesByRequest.has(request)) valuesByRequest.set(request, readValues(request, limits))
  return valuesByRequest.get(request)!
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

/** The URL of a request as a path, which cannot be taken for another host. */
export const ownUrl = (request: FastifyRequest): string => request.originalUrl.replace(/^(?:https?:\/\/[^/]*)?[/\\]*/i, '/')

export async function readForm (
  request: FastifyRequest,
  definition: unknown,
  options: FormOptions<object>,
  app: App
): Promise<FormState> {
  assertKnownOptions('request.form()', options, formOptionNames)
  const setup = FormDefinition.setUp(definition, options, app)
  if (setup.csrf) setup.csrfToken = () => csrfTokenOf(request, app.csrfToken)
  // With no action, a form that was loaded into a frame would be sent to the page round it.
  if (setup.address.action === undefined && turboRequest(request).frame) setup.address.action = ownUrl(request)
  const form = new FormState(setup)

  if (methodFits(request, setup)) {
    if (!isSafe(request)) assertSameSite(request, app.trustedOrigins)
    const all = await valuesOf(request, app.settings.limits)
    const values = ownValues(all, setup)
    if (values !== undefined) {
      if (setup.csrf && !isSafe(request) && !allowsCrossSite(request)) await verifyCsrf(request, all)
      // Turbo shows a refused form under the URL of the page that held it, which may be another route's.
      if (!isSafe(request) && isFromTurbo(request)) setup.address.action ??= ownUrl(request)
      await form.submit(values, { partial: request.method === 'PATCH' && isJson(request) })
    }
  }
  noteForm(request, form)
  return form
}

import type { FastifyInstance, FastifyReply } from 'fastify'
import { type Html, html } from '../html/html.js'
import { assertKnownOptions } from '../known-options.js'
import type { LeavingSteps } from '../lifecycle/leaving.js'
import { basePathOf } from '../routing/base-path.js'
import type { View } from '../streams/partial.js'
import type { DataArgument } from '../streams/view-data.js'
import type { Views } from '../views/views.js'
import { type ButtonOptions, buttonTo } from './buttons/button-to.js'
import { createForm, type DataOf, type FormDefinition, type FormOptions } from './definition.js'
import type { Form } from './form.js'
import { parseTrustedOrigins } from './http/cross-site.js'
import { type CsrfToken, csrfTokenOf, followReplies, makeTokenEarly, noteReply } from './http/csrf.js'
import { handleForm, type HandleFormOptions, renderForm } from './http/form-replies.js'
import { overrideMethods } from './http/method-override.js'
import { explainMissingMultipart } from './http/missing-multipart.js'
import { type App, readForm } from './http/read-form.js'
import { addUrlencodedParser, type UrlencodedRoutes } from './http/urlencoded.js'
import type { Limits } from './limits.js'
import { drawable, prepareForOtherEngines } from './other-engines.js'
import { defaultSettings, settingsOptionNames, type SettingsOptions, withSettings } from './settings.js'
import type { UploadOptions } from './uploads/options.js'
import { registerUploads, type Signing } from './uploads/register.js'

// For one of several definitions, as a wizard's step is. TypeScript infers no union for the parameters of one type.
type AnyDefinition = FormDefinition<unknown, unknown, unknown>
type UnmappedOf<Definition extends AnyDefinition> = Definition['~types']['unmapped']
type OptionsOf<Definition extends AnyDefinition> = Definition['~types']['options']

/**
 * Makes a form with the app's settings and no request.
 *
 * @example
 * const blankTask = (createForm: CreateForm) => createForm(taskForm).render()
 */
export interface CreateForm {
  <Data, Unmapped, Options>(
    definition: FormDefinition<Data, Unmapped, Options>,
    options?: FormOptions<NoInfer<Options>>
  ): Form<Data, Unmapped>
  <Definition extends AnyDefinition>(
    definition: Definition,
    options?: FormOptions<OptionsOf<Definition>>
  ): Form<DataOf<Definition>, UnmappedOf<Definition>>
}

declare module 'fastify' {
  interface FastifyInstance {
    /**
     * Makes a form with the app's settings and no request, as for a broadcast.
     *
     * @example
     * stream.append('tasks', fastify.createForm(taskForm, { initial: task, key: task.id }).render())
     */
    createForm: CreateForm
  }

  interface FastifyRequest {
    /**
     * Makes a form, and submits and validates it if this request holds it.
     *
     * @example
     * const form = await request.form(taskForm, { initial: task })
     */
    form<Data, Unmapped, Options>(
      definition: FormDefinition<Data, Unmapped, Options>,
      options?: FormOptions<NoInfer<Options>>
    ): Promise<Form<Data, Unmapped>>
    form<Definition extends AnyDefinition>(
      definition: Definition,
      options?: FormOptions<OptionsOf<Definition>>
    ): Promise<Form<DataOf<Definition>, UnmappedOf<Definition>>>
  }

  interface FastifyReply {
    /**
     * Renders a page, with 422 if any form in its data was submitted and is invalid.
     *
     * @example
     * return reply.renderForm('tasks/edit', { form })
     */
    renderForm<Data extends object = object>(view: string | View<Data>, ...data: DataArgument<Data>): Promise<void>
    /**
     * Shows a form (200), shows it again with its errors (422), or calls `onSuccess` and redirects (303).
     *
     * @example
     * return reply.handleForm(taskForm, { view: 'tasks/new', onSuccess: async (data) => `/tasks/${await save(data)}` })
     */
    handleForm<Data, Unmapped, Options, Page extends object = object>(
      definition: FormDefinition<Data, Unmapped, Options>,
      options: HandleFormOptions<Data, Unmapped, Options, Page>
    ): Promise<void>
    handleForm<Definition extends AnyDefinition, Page extends object = object>(
      definition: Definition,
      options: HandleFormOptions<DataOf<Definition>, UnmappedOf<Definition>, OptionsOf<Definition>, Page>
    ): Promise<void>
  }

  interface FastifyContextConfig {
    /** Accepts forms sent from other sites, as a SAML or OAuth callback must. */
    allowCrossSite?: boolean
  }
}

export interface FormsOptions {
  forms?: SettingsOptions & {
    /** Other origins whose pages may submit to this app. */
    trustedOrigins?: readonly string[]
    limits?: Partial<Limits>
    /** `'marked'` parses urlencoded bodies only for routes that have `config.form`. Default `'all'`. */
    urlencoded?: UrlencodedRoutes
    /** Replaces the call of `reply.generateCsrf()`, to pass it options. */
    csrfToken?: CsrfToken
    /** Where uploaded files wait, and for how long. */
    uploads?: UploadOptions
  }
  /** Routes a POST whose body has `_method` as PUT, PATCH or DELETE. */
  methodOverride?: boolean
}

export const formsOptionNames = ['forms', 'methodOverride']

function appOf (options: FormsOptions): Omit<App, 'uploads'> {
  const { forms = {}, methodOverride = false } = options
  const names = [...settingsOptionNames, 'trustedOrigins', 'limits', 'csrfToken', 'urlencoded', 'uploads']
  assertKnownOptions('forms', forms, names)
  if (typeof methodOverride !== 'boolean') throw new TypeError(`methodOverride is true or false, not ${JSON.stringify(methodOverride)}`)
  return {
    settings: withSettings(defaultSettings, forms, forms.limits),
    trustedOrigins: parseTrustedOrigins(forms.trustedOrigins),
    csrfToken: forms.csrfToken,
    methodOverride
  }
}

/** Lets the templates draw forms, and gives `createForm()`. Neither needs Fastify. */
function joinViews (app: Omit<App, 'uploads'>, views: Views): CreateForm {
  views.data.prepareValue = prepareForOtherEngines

  function tokenFor (reply: FastifyReply | undefined): string | undefined {
    if (reply) noteReply(reply)
    return reply && csrfTokenOf(reply.request, app.csrfToken)
  }

  views.helpers.add({
    csrfMeta (reply) {
      const token = tokenFor(reply)
      return html`${token !== undefined && html`<meta name="csrf-token" content="${token}">`}`
    },
    buttonTo (reply, label: string | Html, url: string | URL, options?: ButtonOptions) {
      return buttonTo({ ...app, host: reply?.request.host, csrfToken: () => tokenFor(reply) }, label, url, options)
    }
  })
  return (definition: unknown, options = {}) =>
    createForm(definition, options, app, (form) => drawable(form, views)) as never
}

export const standaloneForms = (options: FormsOptions, views: Views): CreateForm => joinViews(appOf(options), views)

export async function registerForms (
  fastify: FastifyInstance,
  options: FormsOptions,
  { steps, views }: { steps: LeavingSteps, views: Views },
  signing: Signing
): Promise<void> {
  const app: App = {
    ...appOf(options),
    locate: (action) => basePathOf(fastify).addTo(action),
    uploads: registerUploads(fastify, options.forms?.uploads, signing)
  }

  addUrlencodedParser(fastify, app.settings.limits, app.trustedOrigins, options.forms?.urlencoded)
  explainMissingMultipart(fastify)
  if (app.methodOverride) overrideMethods(fastify, app.trustedOrigins)
  followReplies(fastify)
  steps.beforeStreaming = (reply) => makeTokenEarly(reply, app.csrfToken)

  fastify.decorate('createForm', joinViews(app, views))
  fastify.decorateRequest('form', function (definition, options = {}) {
    const form = readForm(this, definition, options, app)
    return (views.isAllEta ? form : form.then((read) => drawable(read, views))) as never
  })
  fastify.decorateReply('renderForm', function (view, data = {}) {
    return sendingErrors(this, renderForm(this, view, data, views))
  })
  fastify.decorateReply('handleForm', function (definition, options) {
    return sendingErrors(this, handleForm(this, definition, options as never, app, views))
  })
}

// As reply.view() does. In a handler that forgot to return the promise, a rejection would end the process.
async function sendingErrors (reply: FastifyReply, work: Promise<void>): Promise<void> {
  try {
    await work
  } catch (error) {
    if (reply.sent) reply.log.error({ err: error }, 'A form failed after its reply was sent')
    else await reply.send(error instanceof Error ? error : new Error(String(error)))
  }
}

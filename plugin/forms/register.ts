import type { FastifyInstance, FastifyReply } from 'fastify'
import { html } from '../html/html.js'
import { assertKnownOptions } from '../known-options.js'
import type { Views } from '../views/views.js'
import { createForm, type FormDefinition, type FormOptions } from './definition.js'
import type { Form } from './form.js'
import { parseTrustedOrigins } from './http/cross-site.js'
import { type CsrfToken, csrfTokenOf, followReplies, noteReply } from './http/csrf.js'
import { handleForm, type HandleFormOptions, renderForm } from './http/form-replies.js'
import { overrideMethods } from './http/method-override.js'
import { type App, readForm } from './http/read-form.js'
import { addUrlencodedParser } from './http/urlencoded.js'
import type { Limits } from './limits.js'
import { defaultSettings, settingsOptionNames, type SettingsOptions, withSettings } from './settings.js'

declare module 'fastify' {
  interface FastifyInstance {
    /**
     * Makes a form with the app's settings and no request, as for a broadcast.
     *
     * @example
     * stream.append('tasks', fastify.createForm(taskForm, { initial: task, key: task.id }).render())
     */
    createForm<Data, Unmapped, Options>(
      definition: FormDefinition<Data, Unmapped, Options>,
      options?: FormOptions<NoInfer<Options>>
    ): Form<Data, Unmapped>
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
  }

  interface FastifyReply {
    /**
     * Renders a page, with 422 if any form in its data was submitted and is invalid.
     *
     * @example
     * return reply.renderForm('tasks/edit', { form })
     */
    renderForm (view: string, data?: object): Promise<void>
    /**
     * Shows a form (200), shows it again with its errors (422), or calls `onSuccess` and redirects (303).
     *
     * @example
     * return reply.handleForm(taskForm, { view: 'tasks/new', onSuccess: async (data) => `/tasks/${await save(data)}` })
     */
    handleForm<Data, Unmapped, Options>(
      definition: FormDefinition<Data, Unmapped, Options>,
      options: NoInfer<HandleFormOptions<Data, Unmapped, Options>>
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
    /** Replaces the call of `reply.generateCsrf()`, to pass it options. */
    csrfToken?: CsrfToken
  }
  /** Routes a POST whose body has `_method` as PUT, PATCH or DELETE. */
  methodOverride?: boolean
}

export const formsOptionNames = ['forms', 'methodOverride']

export async function registerForms (fastify: FastifyInstance, options: FormsOptions, views: Views): Promise<void> {
  const { forms = {}, methodOverride = false } = options
  assertKnownOptions('forms', forms, [...settingsOptionNames, 'trustedOrigins', 'limits', 'csrfToken'])
  if (typeof methodOverride !== 'boolean') throw new TypeError(`methodOverride is true or false, not ${JSON.stringify(methodOverride)}`)
  const app: App = {
    settings: withSettings(defaultSettings, forms, forms.limits),
    trustedOrigins: parseTrustedOrigins(forms.trustedOrigins),
    csrfToken: forms.csrfToken,
    methodOverride
  }

  addUrlencodedParser(fastify, app.settings.limits, app.trustedOrigins)
  if (methodOverride) overrideMethods(fastify, app.trustedOrigins)
  followReplies(fastify)

  fastify.decorate('createForm', (definition, options = {}) => createForm(definition, options, app) as never)
  fastify.decorateRequest('form', function (definition, options = {}) {
    return readForm(this, definition, options, app) as never
  })
  fastify.decorateReply('renderForm', function (view, data = {}) {
    return sendingErrors(this, renderForm(this, view, data, views))
  })
  fastify.decorateReply('handleForm', function (definition, options) {
    return sendingErrors(this, handleForm(this, definition, options as never, app, views))
  })

  views.helpers.add({
    csrfMeta (reply) {
      if (reply) noteReply(reply)
      const token = reply && csrfTokenOf(reply.request, app.csrfToken)
      return html`${token !== undefined && html`<meta name="csrf-token" content="${token}">`}`
    }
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

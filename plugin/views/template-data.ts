import type { FastifyReply } from 'fastify'
import type { AddHelpers } from './fastify-view/reply-methods.js'
import { localsOf } from './locals.js'
import { portableHelpers } from './other-engines/helpers.js'
import { kHelpers, type TemplateHelpers } from './template-helpers.js'

export type Data = Record<string | symbol, unknown>

const listsTurbo = (source: object | null | undefined): source is { turbo: unknown } =>
  source != null && Object.prototype.propertyIsEnumerable.call(source, 'turbo')

/** Adds the helpers to a copy of a template's data, in the way that its engine needs. */
export class TemplateData {
  /** Is given each value in the data of a template that is not Eta's. */
  prepareValue: (value: unknown) => void = () => {}
  readonly #helpers: TemplateHelpers

  constructor (helpers: TemplateHelpers) {
    this.#helpers = helpers
  }

  /** An Eta template finds them by its prologue, so its data has only the app's own keys. */
  readonly forEta = (data: object | undefined, reply?: FastifyReply): Data => {
    // The key comes first, because V8 is slow to add one to a spread copy.
    const copy: Data = { [kHelpers]: undefined, ...data }
    copy[kHelpers] = this.#helpers.bind(reply)
    return copy
  }

  /** Any other template finds them as `turbo`, unless its data has one. */
  forOtherEngine (data: object | undefined, reply?: FastifyReply): Data {
    const all = { turbo: portableHelpers(this.#helpers, reply), ...data }
    for (const value of Object.values(all)) this.prepareValue(value)
    return all
  }

  /** For a set-up of @fastify/view with another engine, and this `defaultContext`. */
  forOtherView (defaults: object): AddHelpers {
    return (data, reply) => {
      // With `useDataVariables`, Handlebars takes a list as it is.
      if (Array.isArray(data)) return data
      // @fastify/view lays the data over these two, so our `turbo` would hide theirs.
      const rival = [localsOf(reply), defaults].find(listsTurbo)
      return this.forOtherEngine(rival ? { turbo: rival.turbo, ...data } : data, reply)
    }
  }
}

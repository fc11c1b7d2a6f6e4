import { type Callable, callableByAnyEngine } from '../views/other-engines/calls.js'
import type { Views } from '../views/views.js'
import { FormState } from './form-state.js'

const calls = ['render', 'start', 'row', 'label', 'widget', 'help', 'errorList', 'rest', 'end', 'get'] as const
const readings = ['name', 'id', 'submitted', 'valid', 'data', 'errors', 'clicked'] as const

/**
 * Lets an engine other than Eta draw a form: Handlebars reads only an object's own properties, and each engine passes
 * options in its own way. Any other value is left alone.
 */
export function prepareForOtherEngines (form: unknown): void {
  if (!(form instanceof FormState) || Object.hasOwn(form, 'render')) return
  for (const name of calls) {
    const value = callableByAnyEngine(form[name] as Callable, form)
    Reflect.defineProperty(form, name, { value, writable: true, configurable: true })
  }
  for (const name of readings) {
    const get = (): unknown => Reflect.get(Object.getPrototypeOf(form) as object, name, form)
    Reflect.defineProperty(form, name, { get, configurable: true })
  }
}

/** Prepares a form as it is made: a handler may give it to an engine that the plugin never sees, or nest it in data. */
export function drawable<Made> (form: Made, views: Views): Made {
  if (!views.isAllEta) prepareForOtherEngines(form)
  return form
}

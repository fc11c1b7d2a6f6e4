import type { FastifyRequest } from 'fastify'
import { type FormReading, stateOf } from './request-state.js'

export function noteForm (request: FastifyRequest, form: FormReading): void {
  const state = stateOf(request)
  state.forms = [...state.forms ?? [], form]
}

export function formsOf (request: FastifyRequest): readonly FormReading[] {
  return stateOf(request).forms ?? []
}

/** Of a form that was read more than once, the last reading counts. */
export function hasInvalidForm (request: FastifyRequest): boolean {
  const submitted = formsOf(request).filter((form) => form.submitted)
  return [...new Map(submitted.map((form) => [form.id, form])).values()].some((form) => !form.valid)
}

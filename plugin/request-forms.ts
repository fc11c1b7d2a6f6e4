import type { FastifyRequest } from 'fastify'

/** What other parts may know of a form: never its values. */
export interface FormOutcome {
  readonly name: string
  readonly submitted: boolean
  readonly valid: boolean
  readonly errors: Readonly<Record<string, readonly string[]>>
}

const forms = new WeakMap<FastifyRequest, FormOutcome[]>()

/** Notes that a request has read a form. The form itself is kept, so errors added later count too. */
export function noteForm (request: FastifyRequest, form: FormOutcome): void {
  forms.set(request, [...forms.get(request) ?? [], form])
}

export function formsOf (request: FastifyRequest): readonly FormOutcome[] {
  return forms.get(request) ?? []
}

export function invalidForms (request: FastifyRequest): FormOutcome[] {
  return formsOf(request).filter((form) => form.submitted && !form.valid)
}

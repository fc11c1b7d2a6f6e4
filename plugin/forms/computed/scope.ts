import type { FastifyRequest } from 'fastify'
import { describe } from '../../html/text.js'

/**
 * What the functions of a field, or of a whole definition, are given.
 *
 * @example
 * choices: ({ data }: FormScope<{ country: string | null }>) => db.towns(data.country)
 */
export interface FormScope<Data = Record<string, unknown>> {
  /** The record of the field's group or row, under the values that its fields have now. None has been validated. */
  data: Readonly<Data>
  /** A form that is made with `create()` or `createForm()` has none. */
  request: FastifyRequest | undefined
}

// As a method, so that the app can say in its parameter what it expects of `data`.
export type Compute<Result> = { compute (scope: FormScope<object & Record<string, unknown>>): Result | PromiseLike<Result> }['compute']

/** A value, or a function that works it out. */
export type MaybeComputed<Value> = Value | Compute<Value | null | undefined>

export const isPromise = (value: unknown): value is PromiseLike<unknown> =>
  typeof (value as Partial<PromiseLike<unknown>> | null | undefined)?.then === 'function'

/** Refuses a promise, and a function in any option but those named. Either would be taken for a value. */
export function assertPlainOptions (owner: string, options: object, takeFunctions: readonly string[]): void {
  for (const name of Object.keys(options)) {
    const value: unknown = Reflect.get(options, name)
    const takesFunction = takeFunctions.includes(name)
    if (isPromise(value)) {
      throw new TypeError(`The ${name} option of ${owner} is a promise; await it first${takesFunction ? ', or give a function that returns it' : ''}`)
    }
    if (typeof value === 'function' && !takesFunction) {
      throw new TypeError(`The ${name} option of ${owner} cannot be ${describe(value)}; give its value, or make the whole definition a function: defineForm(async ({ request }) => ({ fields }))`)
    }
  }
}

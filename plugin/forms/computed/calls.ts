import type { FastifyRequest } from 'fastify'
import { Results } from './results.js'
import { readValue, type Surroundings, unknownYet } from './scope-data.js'

type AppFunction = (...given: unknown[]) => unknown

/** Stands among the reads of a function that has asked which properties its data has. No field can have this name. */
const allNames = '[names]'

const namesIn = ({ values }: Surroundings): string => JSON.stringify(Object.keys(values))

/**
 * Calls the functions of one form. A call that would read the same data as an earlier one gets that one's result, so
 * the rows of a list share a query for their choices.
 */
export class Calls {
  readonly #request: FastifyRequest | undefined
  readonly #made = new Map<AppFunction, Results>()
  /** What a call reads is known only when it has ended, so those of one function take turns. */
  readonly #latest = new Map<AppFunction, Promise<unknown>>()

  constructor (request: FastifyRequest | undefined) {
    this.#request = request
  }

  /** `args` come before the scope. `path` names the field in an error. */
  call (given: unknown, args: readonly string[], surroundings: Surroundings, path: string): Promise<unknown> {
    const compute = given as AppFunction
    const turn = this.#latest.get(compute) ?? Promise.resolve()
    const calling = turn.then(() => this.#call(compute, args, surroundings, path))
    this.#latest.set(compute, calling)
    return calling
  }

  async #call (
    compute: AppFunction,
    args: readonly string[],
    surroundings: Surroundings,
    path: string
  ): Promise<unknown> {
    const made = this.#made.get(compute) ?? new Results()
    this.#made.set(compute, made)
    const read = (name: string): unknown => name === allNames ? namesIn(surroundings) : readValue(surroundings, name)
    const earlier = made.find(args, read)
    if (earlier) return earlier.result

    const reads = new Map<string, unknown>()
    const result = await compute(...args, { data: watched(surroundings, reads, path), request: this.#request })
    made.add({ args, reads, result })
    return result
  }
}

function watched (surroundings: Surroundings, reads: Map<string, unknown>, path: string): object {
  const known = Object.entries(surroundings.values).filter(([, value]) => value !== unknownYet)
  const listing = <Answer>(answer: Answer): Answer => {
    reads.set(allNames, namesIn(surroundings))
    return answer
  }
  return new Proxy(Object.fromEntries(known), {
    has: (target, name) => listing(name in target),
    ownKeys: (target) => listing(Reflect.ownKeys(target)),
    getOwnPropertyDescriptor: (target, name) => listing(Reflect.getOwnPropertyDescriptor(target, name)),
    get (target, name) {
      if (typeof name === 'symbol' || name in Object.prototype) return Reflect.get(target, name) as unknown
      const value = readValue(surroundings, name)
      if (value === unknownYet) {
        throw new TypeError(`A function of the field "${path}" reads data.${name}, which is itself still being worked out; add '${name}' to its dependsOn`)
      }
      reads.set(name, value)
      return value
    }
  })
}

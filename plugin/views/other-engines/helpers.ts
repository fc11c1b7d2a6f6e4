import type { FastifyReply } from 'fastify'
import type { BoundHelpers, TemplateHelpers } from '../template-helpers.js'
import { type Callable, callableByAnyEngine } from './calls.js'

const made = new WeakMap<FastifyReply, BoundHelpers>()

/** Gives `turbo` as engines other than Eta get it. Handlebars reads only an object's own properties. */
export function portableHelpers (helpers: TemplateHelpers, reply: FastifyReply | undefined): BoundHelpers {
  const known = reply && made.get(reply)
  if (known) return known

  const bound = helpers.bind(reply)
  const portable = Object.create(bound) as BoundHelpers
  for (const name of helpers.traits.keys()) {
    Object.defineProperty(portable, name, { get: () => adapt(bound[name] as object, portable) })
  }
  // A template that prints its data as JSON prints the app's data alone.
  Object.defineProperty(portable, 'toJSON', { value: () => undefined })
  if (reply) made.set(reply, portable)
  return portable
}

function adapt (helper: object, owner: object): object {
  if (typeof helper === 'function') return callableByAnyEngine(helper as Callable, owner)
  const group: Record<string, object> = {}
  for (const [name, member] of Object.entries(helper)) group[name] = adapt(member as object, group)
  return group
}

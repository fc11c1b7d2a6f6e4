import type { FastifyInstance, FastifyRequest } from 'fastify'
import type { Hubs, NamedHub } from './hubs.js'

/** A moment in a hub's stream of updates. */
export interface Start {
  cursor: string | undefined
  /** In milliseconds since 1970. */
  time: number
}

const kStart = Symbol('fastify-turbo.start')
type Holder = FastifyRequest & { [kStart]: { time: number, cursors: Array<string | undefined> } | null }

/**
 * Notes where each hub stands before a handler reads anything. A page that subscribes from there cannot miss an
 * update that comes between that read and the browser's connection.
 */
export function noteRequestStarts (fastify: FastifyInstance, hubs: Hubs): void {
  const cursorOf = ({ hub }: NamedHub): string | undefined => hub.cursor
  fastify.decorateRequest(kStart, null)
  fastify.addHook('onRequest', (request, _reply, done) => {
    (request as Holder)[kStart] = { time: Date.now(), cursors: hubs.all.map(cursorOf) }
    done()
  })
}

export function startOf (request: FastifyRequest | undefined, hubs: Hubs, named: NamedHub): Start {
  const start = (request as Holder | undefined)?.[kStart]
  return start
    ? { time: start.time, cursor: start.cursors[hubs.all.indexOf(named)] }
    : { time: Date.now(), cursor: named.hub.cursor }
}

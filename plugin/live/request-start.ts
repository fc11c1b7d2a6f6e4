import type { FastifyInstance, FastifyRequest } from 'fastify'
import type { Hubs, NamedHub } from './hubs.js'

/** A moment in a hub's stream of updates. */
export interface Start {
  cursor: string | undefined
  /** In milliseconds since 1970. */
  time: number
}

const kStart = Symbol('fastify-turbo.start')
type Starts = { readonly time: number, readonly cursors: ReadonlyArray<string | undefined> }
type Holder = FastifyRequest & { [kStart]: Starts | null }

/**
 * Notes where each hub stands before a handler reads anything. A page that subscribes from there cannot miss an
 * update that comes between that read and the browser's connection.
 */
export function noteRequestStarts (fastify: FastifyInstance, hubs: Hubs): void {
  const cursorOf = ({ hub }: NamedHub): string | undefined => hub.cursor
  // Every request passes here, so those of one millisecond share a note for as long as no hub has moved.
  let last: Starts = { time: 0, cursors: [] }
  const hasMoved = ({ hub }: NamedHub, index: number): boolean => hub.cursor !== last.cursors[index]
  fastify.decorateRequest(kStart, null)
  fastify.addHook('onRequest', (request, _reply, done) => {
    const time = Date.now()
    const holder = request as Holder
    if (time !== last.time || hubs.all.some(hasMoved)) last = { time, cursors: hubs.all.map(cursorOf) }
    holder[kStart] = last
    done()
  })
}

export function startOf (request: FastifyRequest | undefined, hubs: Hubs, named: NamedHub): Start {
  const start = (request as Holder | undefined)?.[kStart]
  return start
    ? { time: start.time, cursor: start.cursors[hubs.all.indexOf(named)] }
    : { time: Date.now(), cursor: named.hub.cursor }
}

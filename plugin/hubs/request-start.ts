import type { FastifyInstance, FastifyRequest } from 'fastify'
import { type RequestStart, stateOf } from '../lifecycle/request-state.js'
import type { Hubs, NamedHub } from './hubs.js'

/** A moment in a hub's stream of updates. */
export interface HubPosition {
  cursor: string | undefined
  /** In milliseconds since 1970. */
  time: number
}

/**
 * Notes where each hub stands before a handler reads anything. A page that subscribes from there cannot miss an
 * update that comes between that read and the browser's connection.
 */
export function noteRequestStarts (fastify: FastifyInstance, hubs: Hubs): void {
  const cursorOf = ({ hub }: NamedHub): string | undefined => hub.cursor
  // Every request passes here, so those of one millisecond share a note for as long as no hub has moved.
  let last: RequestStart = { time: 0, cursors: [] }
  const hasMoved = ({ hub }: NamedHub, index: number): boolean => hub.cursor !== last.cursors[index]
  fastify.addHook('onRequest', (request, _reply, done) => {
    const time = Date.now()
    if (time !== last.time || hubs.all.some(hasMoved)) last = { time, cursors: hubs.all.map(cursorOf) }
    stateOf(request).start = last
    done()
  })
}

export function startOf (request: FastifyRequest | undefined, hubs: Hubs, named: NamedHub): HubPosition {
  const start = request && stateOf(request).start
  return start
    ? { time: start.time, cursor: start.cursors[hubs.all.indexOf(named)] }
    : { time: Date.now(), cursor: named.hub.cursor }
}

import type { HubLike } from './hub-interface.js'

export interface LogListener {
  onUpdate (data: string): void
  /** Reading has begun again, and the hub could not replay what it took meanwhile. */
  onGap (): void
}

/** The updates that a hub has taken from all its publishers, in its own order. It is no part of a hub's public face. */
export interface HubLog {
  /** Hears of the updates from now on, for as long as the log is being read. */
  listen (listener: LogListener): void
  /** Starts reading the log, until the hub is closed. That keeps the hub's `cursor` up to date. */
  follow (): void
  /** Brings the hub's `cursor` up to date once, for a process that must hold no connection open. */
  mark (): void
  /** Whether the hub can still replay all that came after a cursor. */
  has (cursor: string): Promise<boolean>
}

/** The payload that tells an app's reader of the log from a visitor. */
export const readerPayload = { reader: 'fastify-turbo' }

export const isLogReader = (payload: unknown): boolean =>
  (payload as Partial<typeof readerPayload> | null | undefined)?.reader === readerPayload.reader

const logs = new WeakMap<object, HubLog>()

/** The log of one of our hubs, or of one that wraps it. An app's own hub has none. */
export const logOf = (hub: HubLike): HubLog | undefined => logs.get(hub)

export function setLog (hub: HubLike, log: HubLog | undefined): void {
  if (log) logs.set(hub, log)
}

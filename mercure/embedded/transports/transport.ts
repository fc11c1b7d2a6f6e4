import type { PublishReport } from '../../hubs/publish-channel.js'
import type { EventFields } from '../event.js'

/** A place in a log. */
export interface Position {
  /** Counts up from 1. It is 0 before the first entry. */
  sequence: number
  /** Random, so that it tells this entry from one that gets its number after a wipe or a rollback. */
  stamp: string
}

/** What a transport hands its log to: the hub of this process. */
export interface Receiver {
  /** Takes the next event, and gives its id. Only the events of a shared log have a stamp. */
  deliver (fields: EventFields, report?: PublishReport, stamp?: string): string
  /** What comes next follows this position, and not what came before. */
  restartAt (position: Position, epoch: string): void
  /** The log cannot be read, so subscribers must not believe that they are live. */
  interrupt (): void
  warn (message: string): void
}

export interface AppendOptions {
  signal?: AbortSignal
  report?: PublishReport
}

/** The embedded hub's log. It puts all events in one order, in which every process receives them. */
export interface Transport {
  /** Whether other processes have the same log, which then outlasts this one. */
  readonly isShared: boolean
  /** Resolves when the receiver has the log's history. */
  open (): Promise<void>
  /** Gives the event's id, once the receiver has had the event. */
  append (fields: EventFields, options: AppendOptions): string | Promise<string>
  /** Resolves when the receiver has all that was in the log at the call. It gives nothing if that is always so. */
  catchUp (): Promise<void> | undefined
  close (): Promise<void>
}

// What a process tells the others of its users. It is stored in the log, so a field is only ever added.

/** One user on one topic, as one process has them. */
export interface Seat {
  topic: string
  id: string
  /** The JSON of their token's payload. It is empty if there is none. */
  payload: string
  /** When the seat got that payload, in milliseconds since 1970. Among a user's seats, the latest counts. */
  time: number
}

export type SeatName = Pick<Seat, 'topic' | 'id'>

/** No topic holds a line break. */
export const keyOf = ({ topic, id }: SeatName): string => `${topic}\n${id}`

/** The body of a `presence` notice: what has changed since the process's report before. */
export interface Report {
  node: string
  /** Counts up from 1, so that a reader notices one that it has missed. */
  number: number
  /** How long the process's seats hold without another report, in milliseconds. */
  lease: number
  /** The beginnings of the topics that the process wants all to keep track of. */
  wants: string[]
  here: Seat[]
  gone: SeatName[]
  /** The reports from one that `begins` to one that `ends` list every seat of the process. */
  begins?: boolean
  ends?: boolean
  /** Asks each process for such a list. */
  asks?: boolean
  /** Whether this is a part of the list that another process has asked for. */
  answers?: boolean
}

/** The body of a `lease-ended` notice. */
export interface LeaseEnd {
  node: string
  /** Its last report. One that has come since keeps the lease alive. */
  number: number
  /** The process that has noticed. */
  by: string
  /** Whether that process may not know all its seats, and so cannot tell of their end alone. */
  isUnsure?: boolean
}

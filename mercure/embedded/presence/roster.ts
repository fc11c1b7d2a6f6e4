import { keyOf, type LeaseEnd, type Report, type Seat, type SeatName } from './report.js'

/** A user who has a page open. */
export interface PresentUser<Payload = Record<string, unknown>> {
  /** What `identify()` gave, as text. */
  id: string
  /** What `live.payload()` gave, after a round trip through JSON. */
  payload: Payload | undefined
}

/** A process, as its reports have shown it. */
interface Member {
  number: number
  seats: Map<string, Seat>
  /** While it lists all its seats: those from before that it has yet to name. */
  unconfirmed: Set<string> | undefined
  /** The topics that its last report changed. It may have died before it could tell their pages. */
  lastChanged: Set<string>
  /** Whether every seat of it is known here: it has been heard from its start, or from a list of all, with no gap. */
  isWhole: boolean
  /** Whether it has yet to answer a process that asked for its seats. That one tells of lists that lack them. */
  owesList: boolean
}

export interface Outcome {
  /** The topics whose users are not what they were. */
  changed: Set<string>
  /** Whether the process may have had seats that were not known here. */
  wasPartial: boolean
  /** Whether reports before this one are missing. */
  hasGap: boolean
}

/** Who is on which topic, over all processes. It follows from the log alone, so each process has the same. */
export class Roster {
  readonly #members = new Map<string, Member>()
  /** By topic and user, the seat that each process has. */
  readonly #topics = new Map<string, Map<string, Seat[]>>()

  /** In the order of their ids, which unlike that of their arrival is the same in a process that has just started. */
  usersOn (topic: string): PresentUser[] {
    return [...this.#topics.get(topic)?.keys() ?? []].sort().map((id) => {
      const payload = this.#payloadOf({ topic, id })
      return { id, payload: payload ? JSON.parse(payload) as PresentUser['payload'] : undefined }
    })
  }

  knowsAllOf (node: string): boolean {
    return this.#members.get(node)?.isWhole ?? false
  }

  /** Gives nothing for a report that a later one has overtaken. */
  apply ({ node, number, here, gone, begins, ends, asks }: Report): Outcome | undefined {
    const known = this.#members.get(node)
    if (known && number <= known.number) return undefined
    const hasGap = !begins && known?.number !== number - 1
    const member = known ?? newMember(number)
    this.#members.set(node, member)
    if (hasGap) member.isWhole = false
    const wasPartial = !member.isWhole
    if (asks) this.#noteQuestion(member)

    const changed = new Set<string>()
    if (begins || hasGap) member.unconfirmed = begins ? new Set(member.seats.keys()) : undefined
    for (const seat of here) this.#set(member, seat, seat, changed)
    for (const name of gone) this.#set(member, name, undefined, changed)
    if (ends && member.unconfirmed) {
      for (const key of [...member.unconfirmed]) this.#set(member, member.seats.get(key)!, undefined, changed)
      member.unconfirmed = undefined
      member.isWhole = true
      member.owesList = false
    }
    member.number = number
    member.lastChanged = changed
    return { changed, wasPartial, hasGap }
  }

  /** Takes away a process's seats, and gives the topics to tell of it. It gives nothing if the lease has not ended. */
  end ({ node, number }: LeaseEnd): Set<string> | undefined {
    const member = this.#members.get(node)
    if (member === undefined || member.number > number) return undefined
    const changed = new Set(member.lastChanged)
    for (const seat of [...member.seats.values()]) {
      this.#set(member, seat, undefined, changed)
      // A user who has moved to another process was no change here, and may be missing from the pages.
      if (member.owesList) changed.add(seat.topic)
    }
    this.#members.delete(node)
    return changed
  }

  #noteQuestion (asker: Member): void {
    for (const member of this.#members.values()) if (member !== asker && member.seats.size > 0) member.owesList = true
  }

  /** Gives a member a seat, in place of any that it had under that name, or takes it away. */
  #set (member: Member, name: SeatName, seat: Seat | undefined, changed: Set<string>): void {
    const key = keyOf(name)
    const { topic, id } = name
    const before = this.#payloadOf(name)
    const users = this.#topics.get(topic) ?? new Map<string, Seat[]>()
    const old = member.seats.get(key)
    const seats = (users.get(id) ?? []).filter((other) => other !== old).concat(seat ?? [])

    member.unconfirmed?.delete(key)
    setOrDelete(member.seats, key, seat)
    setOrDelete(users, id, seats.length > 0 ? seats : undefined)
    setOrDelete(this.#topics, topic, users.size > 0 ? users : undefined)
    if (this.#payloadOf(name) !== before) changed.add(topic)
  }

  /** It gives nothing for a user who is not there. */
  #payloadOf ({ topic, id }: SeatName): string | undefined {
    return this.#topics.get(topic)?.get(id)?.reduce(later).payload
  }
}

function newMember (number: number): Member {
  const isWhole = number === 1
  return { number, seats: new Map(), unconfirmed: undefined, lastChanged: new Set(), isWhole, owesList: false }
}

function later (one: Seat, other: Seat): Seat {
  if (one.time === other.time) return one.payload > other.payload ? one : other
  return one.time > other.time ? one : other
}

function setOrDelete<Value> (map: Map<string, Value>, key: string, value: Value | undefined): void {
  if (value === undefined) map.delete(key)
  else map.set(key, value)
}

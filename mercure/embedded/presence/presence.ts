// Each process reports its own users in the log, and builds the roster of all from what it reads there. The process
// whose entry changed a topic is the one that tells its listeners, so there is no leader to choose or to lose.
import { setTimeout as sleep } from 'node:timers/promises'
import { payloadTopic } from '../../protocol/visitors.js'
import type { EmbeddedSettings } from '../options.js'
import type { Subscriber } from '../subscriber.js'
import type { SendNotice } from '../users/notices.js'
import { Leases } from './leases.js'
import { Prefixes, startsWithParts } from './prefixes.js'
import type { LeaseEnd, Report } from './report.js'
import { Reporter } from './reporter.js'
import { type PresentUser, Roster } from './roster.js'
import { Seats } from './seats.js'

export interface PresenceContext {
  subscribers: ReadonlySet<Subscriber>
  isShared: boolean
  settings: EmbeddedSettings
  send: SendNotice
  warn (message: string): void
}

/** In milliseconds: how long the other processes get to answer, and the longest wait with the question's own time. */
const patience = { answers: 500, longest: 1500 }

/** Who is on which topic. Until a process asks about one, it keeps track of none and writes nothing. */
export class Presence {
  readonly #context: PresenceContext
  readonly #roster = new Roster()
  readonly #seats: Seats
  readonly #reporter: Reporter
  readonly #leases: Leases
  /** What this process has asked about, and what any has. */
  readonly #wanted = new Prefixes()
  readonly #tracked = new Prefixes()
  /** The topics on which each stream holds a seat. */
  readonly #seated = new Map<Subscriber, string[]>()
  readonly #listeners: Array<{ prefix: string, listener: (topic: string) => void }> = []
  /** The prefixes for which answers are still awaited. */
  readonly #awaited = new Map<string, Promise<unknown>>()
  #state: 'reading the history' | 'open' | 'closing' = 'reading the history'
  #hasWarned = false

  constructor (context: PresenceContext) {
    const { isShared, settings: { presence, limits }, send } = context
    this.#context = context
    this.#seats = new Seats({
      linger: presence.linger * 1000,
      maxBytes: limits.presenceBytes,
      onChange: () => void this.#reporter.report(),
      onFull: () => this.#warnOfLimit()
    })
    this.#reporter = new Reporter({
      seats: this.#seats,
      lease: isShared ? presence.lease * 1000 : undefined,
      wants: () => this.#wanted.all,
      // With nobody else to read it, a report would only push updates out of the history.
      send: isShared ? (report) => send('presence', report) : async (report) => this.hearReport(report)
    })
    this.#leases = new Leases((node, number) => {
      const end: LeaseEnd = { node, number, by: this.#reporter.node, isUnsure: !this.#roster.knowsAllOf(node) }
      return send('lease-ended', end)
    })
  }

  /** Notes that the log's history has been read, so that what follows is news. */
  open (): void {
    if (this.#state === 'reading the history') this.#state = 'open'
  }

  /** Hears of each topic under a prefix whose users have changed, if this process is the one to tell of it. */
  watch (prefix: string, listener: (topic: string) => void): void {
    this.#listeners.push({ prefix, listener })
    this.#want(prefix)
  }

  async whoIsOn (topic: string): Promise<PresentUser[]> {
    // An app that asks about one board will ask about the next.
    if (!this.#wanted.covers(topic)) this.#want(topic.split('/', 1)[0]!)
    for (const [prefix, answers] of [...this.#awaited]) if (startsWithParts(topic, prefix)) await answers
    return this.#roster.usersOn(topic)
  }

  /** A stream can ask for any topic, so only those that its token grants count. */
  joined (subscriber: Subscriber): void {
    const id = subscriber.holder?.id
    if (id === undefined || this.#tracked.all.length === 0) return
    const topics = this.#seated.get(subscriber) ?? []
    for (const topic of subscriber.grantedTopics) {
      const isDue = topic !== payloadTopic && this.#tracked.covers(topic) && !topics.includes(topic)
      if (isDue && this.#seats.take({ topic, id }, subscriber.payload)) topics.push(topic)
    }
    if (topics.length > 0) this.#seated.set(subscriber, topics)
  }

  left (subscriber: Subscriber): void {
    for (const topic of this.#seated.get(subscriber) ?? []) this.#seats.release({ topic, id: subscriber.holder!.id! })
    this.#seated.delete(subscriber)
  }

  hearReport (report: Report): void {
    for (const prefix of report.wants) this.#track(prefix)
    // A report from before this process started may be that of one which has died since.
    if (this.#state === 'reading the history') return
    const outcome = this.#roster.apply(report)
    if (outcome === undefined) return
    if (report.node === this.#reporter.node) return this.#tell(outcome.changed)
    if (this.#state === 'closing') return

    this.#leases.renew(report)
    const isAsker = this.#wanted.all.length > 0
    if (report.asks && (isAsker || !this.#seats.isEmpty)) void this.#reporter.report({ listsAll: true, answers: true })
    if (outcome.hasGap && isAsker) void this.#reporter.report({ listsAll: true, asks: true })
    // Nothing is new to its sender, but this process may have told pages of a list that lacked these users.
    if (outcome.wasPartial && report.answers) this.#tell([...outcome.changed].filter((topic) => !this.#awaits(topic)))
  }

  hearLeaseEnd (end: LeaseEnd): void {
    const changed = this.#roster.end(end)
    if (changed === undefined) return
    this.#leases.forget(end.node)
    // This process was only slow, or cut off.
    if (end.node === this.#reporter.node && !this.#seats.isEmpty) void this.#reporter.report({ listsAll: true })
    if (end.by === this.#reporter.node || end.isUnsure) this.#tell(changed)
  }

  /** Notes that reports may have been lost. */
  restart (): void {
    if (this.#state !== 'open' || this.#tracked.all.length === 0) return
    void this.#reporter.report({ listsAll: true, asks: this.#wanted.all.length > 0 })
  }

  /**
   * Reports no more changes, since the process is about to close. Its users stay while their pages move. The roster is
   * still kept, for the broadcasts that are under way.
   */
  freeze (): void {
    this.#state = 'closing'
    this.#leases.clear()
    this.#reporter.freeze()
  }

  /** Resolves when the listeners have heard of the report that is under way, if any. */
  reported (): Promise<void> {
    return this.#reporter.reported()
  }

  async close (): Promise<void> {
    this.freeze()
    await this.#reporter.close(this.#context.settings.presence.linger * 1000)
  }

  #want (prefix: string): void {
    if (!this.#wanted.add(prefix)) return
    const added = this.#wanted.all.at(-1)!
    this.#track(added)
    const asked = this.#reporter.report({ listsAll: true, asks: true })
    const answered = this.#context.isShared ? asked.then(() => sleep(patience.answers)) : asked

    // A page must not wait for an engine that is down.
    const waiting = new AbortController()
    const answers = Promise.race([answered, sleep(patience.longest, undefined, waiting)]).then(() => {
      waiting.abort()
      this.#awaited.delete(added)
    })
    this.#awaited.set(added, answers)
  }

  #awaits (topic: string): boolean {
    return [...this.#awaited.keys()].some((prefix) => startsWithParts(topic, prefix))
  }

  #track (prefix: string): void {
    if (!this.#tracked.add(prefix)) return
    for (const subscriber of this.#context.subscribers) this.joined(subscriber)
  }

  #tell (topics: Iterable<string>): void {
    for (const topic of topics) {
      for (const { prefix, listener } of this.#listeners) if (startsWithParts(topic, prefix)) listener(topic)
    }
  }

  #warnOfLimit (): void {
    if (this.#hasWarned) return
    this.#hasWarned = true
    const { presenceBytes } = this.#context.settings.limits
    this.#context.warn(`The users of this process take all ${presenceBytes} bytes of limits.presenceBytes, so presence leaves some out. Raise it, or make live.payload smaller.`)
  }
}

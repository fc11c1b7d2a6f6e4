import type { Claims } from '../../protocol/protocol.js'
import type { EventFields } from '../event.js'
import type { FanOut } from '../fan-out.js'
import type { EmbeddedSettings } from '../options.js'
import { Presence } from '../presence/presence.js'
import type { LeaseEnd, Report } from '../presence/report.js'
import type { Transport } from '../transports/transport.js'
import { type Disconnection, disconnectionOf, Disconnections } from './disconnections.js'
import { type Holder, holderClaims, type Moment, readHolder } from './holder.js'
import { noticeFor, type NoticeKind, type SendNotice } from './notices.js'

export interface UsersContext {
  fanOut: FanOut
  transport: Transport
  settings: EmbeddedSettings
  /** Hides a user's id in a token. */
  key: Uint8Array
  warn (message: string): void
}

/** What a hub knows of the users behind its streams: who they are, who is where, and who has been disconnected. */
export class Users {
  readonly presence: Presence
  readonly #context: UsersContext
  readonly #disconnections: Disconnections

  constructor (context: UsersContext) {
    const { fanOut, transport: { isShared }, settings, warn } = context
    this.#context = context
    this.#disconnections = new Disconnections(this.now)
    this.presence = new Presence({ subscribers: fanOut.index.all, isShared, settings, send: this.#send, warn })
  }

  /** How far this process has read its log. */
  get now (): Moment {
    const { epoch, newest } = this.#context.fanOut.history
    return { epoch, sequence: newest }
  }

  /** What makes a token that of a page's user. */
  claimsFor (id: string, issuedAt: Moment): Claims {
    return holderClaims(id, issuedAt, this.#context.key)
  }

  holderOf (claims: Claims): Holder | undefined {
    return readHolder(claims, this.#context.key)
  }

  objectionTo (holder: Holder): string | undefined {
    return this.#disconnections.objectionTo(holder)
  }

  /** Every process reads the log in one order, so each ends the user's streams before it delivers what follows. */
  async disconnect (id: string): Promise<void> {
    await this.#send('disconnect', disconnectionOf(id))
  }

  /** Takes the notice that is the newest entry of the history. */
  hear ({ type, data }: EventFields): void {
    try {
      const kind = type as NoticeKind
      const body: unknown = JSON.parse(data)
      if (kind === 'disconnect') this.#hearDisconnection(body as Disconnection)
      else if (kind === 'presence') this.presence.hearReport(body as Report)
      else if (kind === 'lease-ended') this.presence.hearLeaseEnd(body as LeaseEnd)
    } catch {
      this.#context.warn("The embedded hub's log holds a notice that this release cannot read.")
    }
  }

  /** Notes that entries of the log before the history's start may have gone unread. */
  restart (): void {
    this.#disconnections.restartAt(this.now)
    this.presence.restart()
  }

  #hearDisconnection (disconnection: Disconnection): void {
    this.#disconnections.add(disconnection, this.now.sequence)
    this.#context.fanOut.breakWhere(({ holder }) => holder?.tag === disconnection.tag)
  }

  readonly #send: SendNotice = async (kind, body) => this.#context.transport.append(noticeFor(kind, body), {})
}

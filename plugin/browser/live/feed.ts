// One open event stream from the hub. It is called a feed here, since a stream is a Turbo Stream.
import { now, sleep } from '../timing.js'
import { eventStreamReader, type OnEvent } from './event-stream.js'
import type { Ticket } from './ticket.js'

/** `ended`: by the hub, after all that it had to send. `broken`: cut or silent. `closed`: by the page. */
export type Ending = 'ended' | 'broken' | 'closed'

/** After so many heartbeats without a byte, the network is taken to have swallowed the feed. */
const silentBeats = 2.5

/** In milliseconds. */
const defaults = {
  /** That of the official hub. */
  heartbeat: 40000,
  /** How long the first byte may take before a warning, and the headers before the page gives up. */
  warning: 3000,
  opening: 15000,
  thaw: 1000
}

const bufferingAdvice = 'If a proxy stands before the hub, turn off its buffering (in nginx: proxy_buffering off)'

let needsSpareHeader = false

export class Feed {
  /** Resolves when no more will come. */
  readonly ending: Promise<Ending>
  /** When its token ends, by the wall clock, which unlike the page's own goes on while a laptop sleeps. */
  readonly expiresAt: number
  readonly retrySpread: number
  /** The cursor from which the hub says it has resumed. It is `null` if the page may not read that. */
  resumedFrom: string | null = null
  heardAt = 0
  isOpen = true
  /** Hears of each event. Those that come before it is set wait for it. */
  #listener: OnEvent | undefined
  readonly #unheard: Array<Parameters<OnEvent>> = []
  readonly #request = new AbortController()
  #heartbeat: number
  #lastBeatAt: number | undefined
  #silence: number | undefined
  #end!: (ending: Ending) => void

  private constructor (ticket: Ticket) {
    this.expiresAt = Date.now() + ticket.lifetime
    this.retrySpread = ticket.retrySpread ?? 0
    this.#heartbeat = ticket.heartbeat ?? defaults.heartbeat
    this.ending = new Promise((resolve) => { this.#end = resolve })
  }

  /** Resolves at the first byte, which a hub sends at once. Headers alone would pass a proxy that buffers. */
  static async open (ticket: Ticket, cursor: string | undefined, signal: AbortSignal): Promise<Feed> {
    const feed = new Feed(ticket)
    const close = (): void => feed.close()
    const warning = setTimeout(() => console.warn(`The hub's event stream has not begun. ${bufferingAdvice}.`), defaults.warning)
    signal.addEventListener('abort', close)
    try {
      await feed.#begin(ticket, cursor)
      return feed
    } catch (error) {
      feed.close()
      throw error
    } finally {
      clearTimeout(warning)
    }
  }

  listen (listener: OnEvent): void {
    this.#listener = listener
    for (const event of this.#unheard.splice(0)) listener(...event)
  }

  close (): void {
    this.#finish('closed')
  }

  /** Waits until what the hub had to send has had the time to come. */
  async drained (quiet: number, longest: number): Promise<void> {
    const startedAt = now()
    do await sleep(quiet)
    while (now() - this.heardAt < quiet && now() - startedAt < longest)
  }

  async #begin (ticket: Ticket, cursor: string | undefined): Promise<void> {
    const { spareTokenHeader, token } = ticket
    const usesSpare = spareTokenHeader && (needsSpareHeader || ticket.usesBasicAuth) && ticket.url.startsWith('/')
    // A header works across domains, and keeps each tab's topics its own, which a cookie would not.
    const [header, value] = usesSpare ? [spareTokenHeader, token] : ['authorization', `Bearer ${token}`]
    const resume = cursor ? `&${ticket.cursorParameter}=${encodeURIComponent(cursor)}` : ''

    this.#expectByteWithin(Math.min(defaults.opening, Math.max(this.#silenceLimit, 2 * defaults.warning)))
    const response = await fetch(ticket.url + resume, {
      headers: { accept: 'text/event-stream', [header]: value },
      cache: 'no-store',
      signal: this.#request.signal
    })
    assertEventStream(response)
    this.resumedFrom = decodeHeader(response.headers.get(ticket.cursorHeader))

    // A hub of another make may send nothing before its first heartbeat.
    this.#expectByteWithin(this.#silenceLimit)
    const reader = response.body!.pipeThrough(new TextDecoderStream()).getReader()
    const first = await reader.read()
    if (first.done) throw new Error(`the event stream ended before it began. ${bufferingAdvice}`)
    void this.#read(reader, first.value).then(() => this.#finish('ended'), () => this.#finish('broken'))
  }

  async #read (reader: ReadableStreamDefaultReader<string>, first: string): Promise<void> {
    const parse = eventStreamReader((...event) => {
      if (this.#listener) this.#listener(...event)
      else this.#unheard.push(event)
    })
    for (let text: string | undefined = first; text !== undefined && this.isOpen; text = (await reader.read()).value) {
      this.#learnHeartbeat(this.heardAt > 0 && /^:\n(?:id: .*\n\n)?$/.test(text))
      this.heardAt = now()
      this.#expectByteWithin(this.#silenceLimit)
      parse(text)
    }
  }

  /** The app can only guess at an external hub's heartbeat, and two beats in a row show it. */
  #learnHeartbeat (isBeat: boolean): void {
    const interval = isBeat && this.#lastBeatAt !== undefined ? now() - this.#lastBeatAt : undefined
    // A stalled proxy lets beats through together, which must not be taken for a quicker one.
    if (interval !== undefined && interval > 900) this.#heartbeat = Math.min(this.#heartbeat, interval)
    this.#lastBeatAt = isBeat ? now() : undefined
  }

  get #silenceLimit (): number {
    return this.#heartbeat * silentBeats
  }

  #expectByteWithin (milliseconds: number): void {
    clearTimeout(this.#silence)
    const dueAt = now() + milliseconds
    this.#silence = setTimeout(() => {
      // A tab that has been frozen may have bytes waiting that it has had no chance to read.
      if (now() - dueAt > defaults.thaw && milliseconds > defaults.thaw) return this.#expectByteWithin(defaults.thaw)
      console.warn(`The hub's heartbeat has not come, so the page connects again. ${bufferingAdvice}.`)
      this.#finish('broken')
    }, milliseconds)
  }

  #finish (ending: Ending): void {
    this.isOpen = false
    clearTimeout(this.#silence)
    this.#request.abort()
    this.#end(ending)
  }
}

function assertEventStream ({ ok, status, headers }: Response): void {
  if (ok && headers.get('content-type')?.includes('event-stream')) return
  if (!/^Basic\b/i.test(headers.get('www-authenticate') ?? '')) throw new Error(`the hub answered ${status}`)
  needsSpareHeader = true
  throw new Error("a proxy asks for Basic authentication, whose header the hub's token needs; let /.well-known/mercure pass without it")
}

/** A header's bytes are read one by one, and an id is UTF-8. */
function decodeHeader (value: string | null): string | null {
  return value && new TextDecoder().decode(Uint8Array.from(value, (character) => character.charCodeAt(0)))
}

import { backoff, sleep } from './backoff.js'
import { eventStreamReader } from './event-stream.js'
import { refreshOnce } from './refresh.js'
import { fetchTicket, openStream } from './ticket.js'
import { dispatch, turbo } from './turbo.js'
import { keepTypedInput } from './typed-input.js'

/** How many event ids are remembered, to apply none twice. */
const memory = 10000

const since = (source: Element): number => Number(source.getAttribute('since'))
const signed = (source: Element): string => source.getAttribute('signed')!

/** The same for two sources that want the same topics for the same user. */
const body = (source: Element): string => signed(source).split('.')[0]!

/** When an update was made, by the server's clock, if its id is a version 7 UUID. */
const timeOf = (id = ''): number => parseInt(/^urn:uuid:(\w{8})-(\w{4})-7/.exec(id)?.slice(1).join('') ?? '', 16)

/**
 * The next stream must be open before this one ends. The official hub ends one as early as five seconds short of 80%
 * of its token's life, or of ten minutes.
 */
function renewalIn (lifetime: number): number {
  const life = Math.min(lifetime, 600000) * 0.8
  return Math.max(200, (life > 6000 ? life - 5000 : life) * 0.7)
}

/** A tab's one connection to a hub, kept in step with the source elements on its page. */
export class Connection {
  readonly #src: string
  readonly #beforeEvent: () => void
  #sources: Element[] = []
  #wants = new Set<string>()
  /** Bodies of the topic lists that the app has granted. */
  #granted = new Set<string>()

  #cursor: string | null = null
  /** The cursor of an element that has joined the page, from which the next stream starts. */
  #rewind: string | null = null
  /** Whether a cursor that the hub does not confirm means that updates were lost. */
  #exact = false
  readonly #seen = new Set<string>()
  // By the server's clock: what a replay may bring that the page already has, since when nothing was missed, and the
  // newest update applied.
  #skipBefore = 0
  #completeSince = 0
  #lastUpdate = 0
  /** Whether a refresh has come that no new page has answered. Turbo drops one that comes during a visit. */
  #owesRefresh = false

  #stream: AbortController | undefined
  /** The last stream's URL, which names the topics that it was allowed. */
  #url: string | undefined
  readonly #doubted = new Set<AbortController>()
  #expiresAt = 0
  #opening: AbortController | undefined
  #timer: number | undefined
  #failures = 0
  #paused = false

  /** `beforeEvent` lets the page's changes be taken in before an update is applied to it. */
  constructor (src: string, beforeEvent: () => void) {
    this.#src = src
    this.#beforeEvent = beforeEvent
  }

  /** Takes the page's sources for this hub. The `fresh` ones have just been rendered, with the whole page or not. */
  follow (sources: Element[], fresh: Element[], isPageRender: boolean): void {
    const before = this.#wants
    const wants = this.#wants = new Set(sources.map(body))
    const isSame = wants.size === before.size && [...wants].every((list) => before.has(list))
    const [oldest] = fresh.sort((a, b) => since(a) - since(b))
    const isCovered = !!oldest && !!this.#stream && this.#completeSince <= since(oldest)
    // A permanent element may outlive a render that replaces what the stream had been keeping up to date.
    const isNewPage = fresh.length === sources.length ||
      (isPageRender && fresh.some((source) => !this.#stream || before.has(body(source))))
    this.#sources = sources
    if (isCovered) refreshOnce('lost', false)
    if (isNewPage) this.#owesRefresh = false
    if (oldest || !isSame) this.#url = undefined

    if (sources.length === 0) {
      this.#close()
    } else if (!isNewPage) {
      // The rest of the page stays, so what it has applied stays applied.
      if (!isSame || fresh.some((source) => !this.#granted.has(body(source)))) {
        if (this.#stream) this.#rewind ??= oldest?.getAttribute('cursor') ?? null
        void this.#open()
      }
    } else if (!isSame || !isCovered || this.#lastUpdate >= since(oldest)) {
      // A new page starts from its own cursor, unless it has all that the open stream has brought.
      this.#restart(oldest!)
    }
    this.#show()
  }

  /** Writes into the page how far it has got, so that any copy that Turbo caches resumes from there. */
  bookmark (): void {
    const isTimed = !this.#owesRefresh && this.#lastUpdate < Infinity
    for (const source of this.#sources) {
      source.setAttribute('cursor', this.#owesRefresh ? '' : this.#rewind ?? this.#cursor ?? '')
      source.setAttribute('since', isTimed ? String(Math.max(since(source), this.#lastUpdate + 1)) : '')
      source.setAttribute('exact', '')
    }
  }

  pause (): void {
    this.#paused = this.#exact = true
    this.#close()
    this.#show()
  }

  /** Connects now, if it is not connected. */
  resume (): void {
    this.#paused = false
    if (!this.#stream && !this.#opening) void this.#open()
  }

  #restart (source: Element): void {
    this.#close()
    this.#seen.clear()
    this.#cursor = source.getAttribute('cursor')
    this.#exact = source.hasAttribute('exact')
    this.#completeSince = since(source) || Infinity
    this.#skipBefore = this.#exact ? 0 : since(source)
    this.#lastUpdate = this.#failures = 0
    void this.#open()
  }

  #close (): void {
    clearTimeout(this.#timer)
    this.#opening?.abort()
    for (const stream of this.#doubted) if (this.#doubted.delete(stream)) stream.abort()
    this.#stream?.abort()
    this.#stream = this.#opening = undefined
    this.#cursor = this.#rewind ?? this.#cursor
    this.#rewind = null
  }

  /** Opens a stream. Any stream that is open stays so until this one has taken over. */
  async #open (): Promise<void> {
    clearTimeout(this.#timer)
    this.#opening?.abort()
    if (this.#paused || this.#sources.length === 0) return
    const attempt = this.#opening = new AbortController()
    const { signal } = attempt
    const watchdog = setTimeout(() => attempt.abort(), 20000)
    let openedAt = Infinity

    try {
      const bodies = this.#sources.map(body)
      const ticket = await fetchTicket(this.#src, this.#sources.map(signed), signal)
      const expiresAt = Date.now() + ticket.lifetime
      const isStale = ticket.verdicts.includes('stale')
      this.#granted = new Set(bodies.filter((_, index) => ticket.verdicts[index] === 'granted'))
      refreshOnce('stale', isStale)
      if (!ticket.token) {
        if (!isStale) this.#stream?.abort()
        throw new Error(isStale ? 'the page is out of date' : 'the app denied its topics')
      }

      const cursor = this.#rewind ?? this.#cursor
      const response = await openStream(ticket, cursor, signal)
      const confirmed = !!cursor && response.headers.get(ticket.cursorHeader) === cursor
      // An open stream covers the gap whatever the hub remembers, given a moment to bring what is on its way. One whose
      // token has run out, as on a laptop that slept, only looks open.
      const overlaps = !!this.#stream && Date.now() < this.#expiresAt
      if (overlaps && (this.#rewind || !confirmed)) await sleep(Math.min(500, ticket.lifetime / 5))
      signal.throwIfAborted()
      clearTimeout(watchdog)

      // The cursor has moved on without a topic that was denied and is now granted again.
      const regained = ticket.url.length > (this.#url?.length ?? Infinity)
      const lost = regained || (!confirmed && !overlaps && (this.#exact || !!this.#stream))
      if (this.#stream && overlaps && !confirmed) this.#doubt(this.#stream, ticket.now)
      else this.#stream?.abort()
      this.#url = ticket.url
      this.#stream = attempt
      this.#opening = undefined
      this.#cursor = this.#rewind ?? this.#cursor
      this.#rewind = null
      this.#expiresAt = expiresAt
      openedAt = Date.now()
      if (overlaps) this.#failures = 0
      if (lost) this.#completeSince = ticket.now
      refreshOnce('lost', lost)
      this.#timer = setTimeout(() => void this.#open(), renewalIn(expiresAt - openedAt))
      this.#show()
      await this.#read(response, attempt)
    } catch (error) {
      if (!signal.aborted && this.#failures === 0) console.warn('Live updates are interrupted:', (error as Error).message)
    }

    clearTimeout(watchdog)
    attempt.abort()
    if (this.#stream === attempt) this.#stream = undefined
    else if (this.#opening === attempt) this.#opening = undefined
    else return
    this.#retry(Date.now() - openedAt > 5000)
  }

  /**
   * A stream that died without a word looks just like a quiet one. So one that was trusted to cover a gap stays open
   * until it gives a sign of life, and if it gives none while its token lasts, updates may have been lost.
   */
  #doubt (stream: AbortController, now: number): void {
    const waitingSince = Date.now()
    const timer = setTimeout(() => stream.abort(), this.#expiresAt - waitingSince + 2000)
    this.#doubted.add(stream)
    stream.signal.onabort = () => {
      clearTimeout(timer)
      if (!this.#doubted.delete(stream)) return
      this.#completeSince = now + Date.now() - waitingSince
      refreshOnce('lost', true)
    }
  }

  async #read (response: Response, stream: AbortController): Promise<void> {
    // Later than this, an update that seems old is more likely from a process whose clock is behind.
    const replayingUntil = Date.now() + 1000
    const feed = eventStreamReader((id, data) => {
      this.#beforeEvent()
      if (stream.signal.aborted) return
      if (id && this.#stream === stream) this.#cursor = id
      if (data === undefined || this.#seen.has(id!)) return
      if (id) this.#seen.add(id)
      if (this.#seen.size > memory) this.#seen.delete(this.#seen.values().next().value!)

      // An external hub replays from the last update that this app process knew of, which may be older than the page.
      if (Date.now() < replayingUntil && timeOf(id) < this.#skipBefore) return
      this.#lastUpdate = Math.max(this.#lastUpdate, timeOf(id) || Infinity)
      this.#apply(data)
    })

    const reader = response.body!.pipeThrough(new TextDecoderStream()).getReader()
    for (;;) {
      const { done, value = '' } = await reader.read()
      feed(value)
      if (this.#doubted.delete(stream) || done) return
      this.#beforeEvent()
      this.bookmark()
    }
  }

  /** Anything but streams, such as an API's JSON on the same topic, is not for the page. */
  #apply (data: string): void {
    if (!/^\s*(<!--[^]*?-->\s*)?<turbo-stream/i.test(data)) return
    if (data.includes('action="refresh"')) {
      this.#owesRefresh = true
      keepTypedInput()
    }
    turbo().renderStreamMessage(data)
  }

  #retry (wasHealthy: boolean): void {
    if (wasHealthy) this.#failures = 0
    if (!this.#stream) this.#exact = true
    this.#show()
    if (this.#opening) return
    clearTimeout(this.#timer)
    this.#timer = setTimeout(() => void this.#open(), backoff(this.#failures++))
  }

  #show (): void {
    for (const source of this.#sources) {
      const connected = !!this.#stream && this.#granted.has(body(source))
      if (connected === source.hasAttribute('connected')) continue
      source.toggleAttribute('connected', connected)
      dispatch(source, connected ? 'live-connect' : 'live-disconnect')
    }
  }
}

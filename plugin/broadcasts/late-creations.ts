import type { LogListener } from '../../mercure/hubs/hub-log.js'
import { readVersionedChanges, type VersionedChange } from '../streams/versioned-changes.js'
import { compareVersions } from '../streams/versions.js'
import type { Audience, OwedRefreshes } from './owed-refreshes.js'

/** How many removals, and how many of this process's own elements, are remembered. */
const memory = 10000

/** For how long after a gap in the log a new creation may be of a record that was removed in it, in milliseconds. */
const lateness = 5000

/** An element that this process has broadcast. */
interface Own {
  audiences: Audience[]
  /** `awaited`: its creation has yet to show in the log. `suspect`: and a gap there may hide its removal. */
  creation: 'awaited' | 'suspect' | undefined
}

/**
 * Finds a creation that reaches the hub after its record's removal. A page that heard the removal ignores it, but one
 * that was rendered between the two cannot know of it, and is told to refresh.
 *
 * The hub's log shows what every process published, but not to which topic. So each process acts only on the elements
 * that it has broadcast itself.
 */
export class LateCreations implements LogListener {
  readonly #refreshes: OwedRefreshes
  readonly #own = new Map<string, Own>()
  readonly #removals = new Map<string, VersionedChange>()
  #gapAt = -Infinity

  constructor (refreshes: OwedRefreshes) {
    this.#refreshes = refreshes
  }

  /** Hears of each update that this process is about to publish. */
  noteOwn (audience: Audience, markup: string): void {
    for (const change of readVersionedChanges(markup)) {
      const { id } = change
      const earlier = this.#own.get(id)
      let creation = earlier?.creation
      if (change.kind === 'creation') {
        creation = performance.now() - this.#gapAt < lateness ? 'suspect' : 'awaited'
        // A process that is closing may not read its own update back from the log.
        if (isOvertaken(change, this.#removals.get(id))) this.#refreshes.owe(audience, id)
      }
      const others = earlier?.audiences.filter((other) => !isSame(other, audience)) ?? []
      remember(this.#own, id, { audiences: [...others.slice(-maxAudiences), audience], creation })
    }
  }

  /** Hears of every update in the hub's own order. */
  onUpdate (markup: string): void {
    for (const change of readVersionedChanges(markup)) {
      if (change.kind === 'removal') remember(this.#removals, change.id, change)
      else this.#checkCreation(change)
    }
  }

  /** An outage is when broadcasts change their order most, as each process tries again in its own time. */
  onGap (): void {
    this.#gapAt = performance.now()
    for (const own of this.#own.values()) {
      if (own.creation !== 'awaited') continue
      own.creation = 'suspect'
      // The creation may have been in the gap too. If it has yet to come, it gets another refresh then.
      for (const audience of own.audiences) this.#refreshes.owe(audience)
    }
  }

  #checkCreation (change: VersionedChange): void {
    const own = this.#own.get(change.id)
    if (own === undefined) return
    const mayBeLate = own.creation === 'suspect' || isOvertaken(change, this.#removals.get(change.id))
    own.creation = undefined
    if (mayBeLate) for (const audience of own.audiences) this.#refreshes.owe(audience, change.id)
  }
}

/** How many more topics are remembered for an element that is broadcast to several. */
const maxAudiences = 16

const isSame = (a: Audience, b: Audience): boolean => a.topic === b.topic && a.private === b.private

function isOvertaken (creation: VersionedChange, removal: VersionedChange | undefined): boolean {
  if (removal === undefined) return false
  const order = compareVersions(creation.version, removal.version)
  const isMove = order === 0 && Boolean(removal.list) && removal.list !== creation.list
  return order <= 0 && !isMove
}

function remember<Value> (map: Map<string, Value>, id: string, value: Value): void {
  map.delete(id)
  // The id and the version were cut from an update's markup, all of which they would keep in memory.
  map.set(...structuredClone<[string, Value]>([id, value]))
  if (map.size > memory) map.delete(map.keys().next().value!)
}

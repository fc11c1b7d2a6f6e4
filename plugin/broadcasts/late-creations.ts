import { readVersionedChanges, type VersionedChange } from '../streams/versioned-changes.js'
import { compareVersions } from '../streams/versions.js'
import type { Audience, OwedRefreshes } from './owed-refreshes.js'

/** How many removals, and how many of this process's own elements, are remembered. */
const memory = 10000

/**
 * Finds a creation that reaches the hub after its record's removal. A page that heard the removal ignores it, but one
 * that was rendered between the two cannot know of it, and is told to refresh.
 *
 * The hub's log shows what every process published, but not to which topic. So each process acts only on the elements
 * that it has broadcast itself.
 */
export class LateCreations {
  readonly #refreshes: OwedRefreshes
  readonly #audiences = new Map<string, Audience[]>()
  readonly #removals = new Map<string, VersionedChange>()

  constructor (refreshes: OwedRefreshes) {
    this.#refreshes = refreshes
  }

  /** Hears of each update that this process is about to publish. */
  noteOwn (audience: Audience, markup: string): void {
    for (const change of readVersionedChanges(markup)) {
      const { id } = change
      // A process that is closing may not read its own update back from the log.
      if (change.kind !== 'removal' && isOvertaken(change, this.#removals.get(id))) this.#refreshes.owe(audience, id)
      const others = this.#audiences.get(id)?.filter((other) => !isSame(other, audience)) ?? []
      remember(this.#audiences, id, [...others.slice(-maxAudiences), audience])
    }
  }

  /** Hears of every update in the hub's own order. */
  readonly noteLogged = (markup: string): void => {
    for (const change of readVersionedChanges(markup)) {
      if (change.kind === 'removal') {
        remember(this.#removals, change.id, change)
      } else if (isOvertaken(change, this.#removals.get(change.id))) {
        for (const audience of this.#audiences.get(change.id) ?? []) this.#refreshes.owe(audience, change.id)
      }
    }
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

// Keeps an older state of an element from being shown over a newer one. plugin/streams/versions.ts writes the
// attributes that this reads.
import { remember } from '../bounded.js'
import { childrenOf, idOf, within } from '../dom.js'
import { now } from '../timing.js'
import type { StreamElement } from '../turbo.js'
import { compareNumbers, placeInOrder } from './order.js'

export const versionAttribute = 'data-live-version'
const versioned = `[id][${versionAttribute}]`

/** The version of a removal whose record had none. */
const final = 'Infinity'

const limits = {
  /** How many removals, creations, and versions of elements that do not print theirs, are remembered. */
  versions: 10000,
  /** How many updates can wait for their element. */
  early: 1000,
  /** How long a removal is remembered, in milliseconds. */
  removalAge: 600000,
  /** How long after its removal a record's creation can be expected still to come, in milliseconds. */
  lateness: 3000
}

interface Removal {
  version: string
  /** The list that it left, if a resource sent it. */
  list: string | null
  at: number
  /** Whether a creation has come since that may be of a new record with the same id. */
  isDoubted?: boolean
}

const removals = new Map<string, Removal>()
const created = new Map<string, true>()
const applied = new Map<string, string>()
/** Updates that came before their element, by their action and its id. */
const early = new Map<string, StreamElement>()

export const insertions = ['append', 'prepend', 'before', 'after']

export const newElementsOf = (stream: StreamElement): Element[] => childrenOf(stream.templateElement.content)

const versionOf = (element: Element | null): string | undefined =>
  element ? element.getAttribute(versionAttribute) ?? applied.get(idOf(element)) : undefined

const isNewer = (a: string | undefined, b: string): boolean => a !== undefined && compareNumbers(a, b) > 0

/** A replacement that was not given a version has that of its content. */
export function streamVersion (stream: StreamElement): string | undefined {
  const replacement = stream.action === 'replace' ? newElementsOf(stream).find(({ id }) => id === stream.target) : undefined
  return stream.getAttribute('live-version') ?? replacement?.getAttribute(versionAttribute) ?? undefined
}

/**
 * `current`: apply it. `outdated`: the page is past it, or it must wait for its element. `doubtful`: the versions do
 * not tell whether a resource's record exists, so only a refresh can.
 */
export type Standing = 'current' | 'outdated' | 'doubtful'

/** Judges a stream that is about to be applied. From an insertion, it takes out the elements that are outdated. */
export function admit (stream: StreamElement): Standing {
  if (insertions.includes(stream.action)) return admitInsertion(stream)
  const version = streamVersion(stream)
  const { target: id } = stream
  if (version === undefined || !id) return 'current'

  const element = document.getElementById(id)
  if (stream.action === 'remove') return admitRemoval(id, element, version, stream.getAttribute('live-list'))
  if (element === null) {
    const key = `${stream.action} ${id}`
    const waiting = early.get(key)
    if (!waiting || !isNewer(streamVersion(waiting), version)) remember(early, key, stream, limits.early)
    return 'outdated'
  }
  return isNewer(versionOf(element), version) ? 'outdated' : 'current'
}

function admitRemoval (id: string, element: Element | null, version: string, list: string | null): Standing {
  if (!isNewer(removalOf(id)?.version, version)) remember(removals, id, { version, list, at: now() }, limits.versions)
  if (!isNewer(versionOf(element), version)) return 'current'
  // The record may have been added again, or deleted as it had been read before its last change.
  return list === null ? 'outdated' : 'doubtful'
}

function admitInsertion (stream: StreamElement): Standing {
  const elements = newElementsOf(stream)
  const standings = elements.map((element) => standingOfAdded(element, stream))
  if (elements.length > 0 && !standings.includes('current')) {
    return standings.includes('doubtful') ? 'doubtful' : 'outdated'
  }
  for (const [index, element] of elements.entries()) if (standings[index] !== 'current') element.remove()
  return 'current'
}

function standingOfAdded (element: Element, stream: StreamElement): Standing {
  const id = idOf(element)
  const version = element.getAttribute(versionAttribute) ?? stream.getAttribute('live-version')
  if (!id || version === null) return 'current'

  const removal = removalOf(id)
  // A deletion is no write, so it has the version of the last one, and wins a tie. A move to another list does not.
  const isMove = removal?.version === version && !!removal.list && removal.list !== stream.target
  if (removal && !isNewer(version, removal.version) && !isMove) {
    const isLateCreation = removal.version !== final && !created.has(id) && now() - removal.at < limits.lateness
    removal.isDoubted ||= removal.list !== null && !isLateCreation
    return removal.isDoubted ? 'doubtful' : 'outdated'
  }

  removals.delete(id)
  remember(created, id, true, limits.versions)
  return isNewer(versionOf(document.getElementById(id)), version) ? 'outdated' : 'current'
}

function removalOf (id: string): Removal | undefined {
  const removal = removals.get(id)
  return removal && now() - removal.at < limits.removalAge ? removal : undefined
}

/** Notes the version that a stream has given an element. */
export function noteVersion (element: Element, version: string): void {
  const printed = element.getAttribute(versionAttribute)
  if (printed === null) remember(applied, idOf(element), version, limits.versions)
  else if (isNewer(version, printed)) element.setAttribute(versionAttribute, version)
}

/** Takes the updates that have waited for the elements in `root`, oldest first. */
export function takeEarlyUpdates (root: Element): StreamElement[] {
  if (early.size === 0) return []
  const ids = within(root, '[id]').filter((element) => versionOf(element) !== undefined).map(idOf)
  const keys = ids.flatMap((id) => [`replace ${id}`, `update ${id}`])
  const streams = keys.flatMap((key) => early.get(key) ?? [])
  for (const key of keys) early.delete(key)
  return streams.sort((a, b) => compareNumbers(streamVersion(a)!, streamVersion(b)!))
}

/**
 * Brings markup that is about to be shown up to what the page already knows. Its request began at `startedAt`: if that
 * was after a removal, and it still holds the record as it was then, the record is back.
 */
export function keepNewer (incoming: ParentNode, startedAt: number): void {
  for (const element of incoming.querySelectorAll(versioned)) {
    const id = idOf(element)
    const version = element.getAttribute(versionAttribute)!
    const removal = removalOf(id)
    const shown = document.getElementById(id)

    if (shown?.localName === element.localName && isNewer(versionOf(shown), version)) {
      const copy = shown.cloneNode(true) as Element
      element.replaceWith(copy)
      placeInOrder(copy)
    } else if (removal && !isNewer(version, removal.version)) {
      const isTie = removal.version === version || removal.version === final
      const isMove = isTie && shown !== null
      const isBack = isMove || ((isTie || removal.isDoubted) && startedAt > removal.at)
      if (isBack) forget(id)
      else element.remove()
    }
  }
}

/** The id may be another record's now, to which the updates that wait are nothing. */
function forget (id: string): void {
  removals.delete(id)
  for (const action of ['replace', 'update']) early.delete(`${action} ${id}`)
}

/** Another page may count the versions of an id anew. Records keep theirs, so their removals still hold. */
export function forgetPageVersions (): void {
  applied.clear()
  early.clear()
}

/** An app that has restarted may have begun again with an empty database. */
export function forgetRemovalsBefore (time: number): void {
  for (const [id, { at }] of removals) if (at < time) removals.delete(id)
}

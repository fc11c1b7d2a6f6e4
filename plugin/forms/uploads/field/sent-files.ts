// Reads what one file field was sent: new files, kept ones, references that led nowhere, and ticked checkboxes.
import type { Context } from '../../fields/field.js'
import { Refusal, refuse } from '../../messages.js'
import { typesOf } from '../../values/media-types.js'
import { claimsOf, isReference } from '../references.js'
import { bytes } from '../sizes.js'
import { originOf, retyped } from '../storage/origins.js'
import { currentFiles, type CurrentOptions, removal } from './current-files.js'

export interface FileOptions<Multiple extends boolean = boolean> extends CurrentOptions {
  /** Bytes in each file, as a number or as in `'500 kB'` and `'2 MiB'`. */
  maxSize?: number | string
  /** Media types and extensions, as in `['image/*', '.pdf']`. The sender states both, so they prove nothing. */
  accept?: string | readonly string[]
  multiple?: Multiple
}

export interface SentFiles {
  /** Those that the field takes, even if it refuses another. */
  readonly files: readonly File[]
  readonly refusal: Refusal | undefined
  /** The names of those that it refused, or that are no longer kept. */
  readonly missing: readonly string[]
  /** The tags of the record's files that are to go. */
  readonly removals: ReadonlySet<string>
  /** Whether the record would be left with none of its files. */
  readonly removesAll: boolean
  /** For each of `files` that could be kept: what the page is to send in its place, and the tag of its checkbox. */
  readonly kept: Map<File, { reference: string, tag: string }>
  /** Whether `applyTo` has written it onto a record. */
  isApplied: boolean
}

/** The tag of a kept file, which no file of a record has. */
export const keptTag = (id: string): string => `kept-${id}`

function describeSize (size: number): string {
  const [unit, divisor] = size >= 1e6 ? ['MB', 1e6] : size >= 1e3 ? ['kB', 1e3] : ['bytes', 1]
  return `${Math.floor(size / divisor * 100) / 100} ${unit}`
}

export function acceptList ({ accept = [] }: FileOptions): string[] {
  return [accept].flat().flatMap((list) => list.split(',')).map((item) => item.trim().toLowerCase())
}

function accepts (wanted: string, name: string, type: string): boolean {
  if (wanted.startsWith('.')) return name.toLowerCase().endsWith(wanted)
  return wanted === '*/*' || (wanted.endsWith('/*') ? type.startsWith(wanted.slice(0, -1)) : type === wanted)
}

/** Gives the file with a type that is accepted, which is not always the one that its sender stated. */
function admit (file: File, accept: readonly string[], maxSize: number): File | Refusal {
  const { name } = file
  if (file.size > maxSize) return refuse('fileSize', { name, max: describeSize(maxSize) })
  const isAccepted = (type: string): boolean => accept.some((wanted) => accepts(wanted, name, type))
  if (accept.length === 0 || isAccepted(file.type)) return file
  const type = typesOf(file).find(isAccepted)
  return type === undefined ? refuse('fileType', { name, accept: accept.join(', ') }) : retyped(file, type)
}

// For an input left empty, browsers send a file with no name and no content.
const isNothing = (item: unknown): boolean => item == null || item === '' || (item instanceof File && !item.name && !item.size)
const isRemoval = (item: unknown): item is string => typeof item === 'string' && item.startsWith(removal)
const isFile = (item: unknown): item is File => item instanceof File

export function sentFiles (submitted: unknown, { options, limits, initial }: Context<FileOptions>): SentFiles {
  const items = [...new Set([submitted].flat())].filter((item) => !isNothing(item))
  const ticked = new Set(items.filter(isRemoval).map((item) => item.slice(removal.length)))
  const maxSize = bytes(options.maxSize ?? limits.fileSize)
  const judge = (file: File): File | Refusal => admit(file, acceptList(options), maxSize)
  const chosen = items.filter(isFile).filter((file) => !originOf(file).isRestored).map(judge)
  const chosenNames = new Set(chosen.filter(isFile).map(({ name }) => name))

  // A new file takes the place of an earlier one; in a list, of one that has its name.
  const isReplaced = (name: string): boolean => options.multiple ? chosenNames.has(name) : chosenNames.size > 0
  const stays = (id: string, name: string): boolean => !ticked.has(keptTag(id)) && !isReplaced(name)
  const restored = items.filter(isFile).filter((file) => {
    const { isRestored, kept } = originOf(file)
    return isRestored && stays(kept!.id, file.name)
  })
  const claims = items.filter(isReference).map(claimsOf)
  const lost = claims.flatMap((claim) => claim && stays(claim.id, claim.name) ? [claim.name] : [])

  const judged = [...restored.map(judge), ...chosen]
  const refusals = judged.filter((file) => file instanceof Refusal)
  const isMalformed = claims.includes(undefined) ||
    items.some((item) => !isFile(item) && !isReference(item) && !isRemoval(item)) ||
    (!options.multiple && (chosen.length > 1 || restored.length > 1))
  const loss = lost.length > 0 ? refuse('fileAgain', { name: lost.join(', ') }) : undefined

  const removals = new Set(options.removable ? [...ticked].filter((tag) => !tag.startsWith(keptTag(''))) : [])
  const current = removals.size > 0 ? currentFiles(initial, options) : []
  return {
    files: isMalformed ? [] : judged.filter(isFile),
    refusal: isMalformed ? refuse('invalid') : refusals[0] ?? loss,
    missing: [...refusals.map(({ params }) => String(params.name)), ...lost],
    removals,
    removesAll: current.length > 0 && current.every(({ tag }) => removals.has(tag)),
    kept: new Map(),
    isApplied: false
  }
}

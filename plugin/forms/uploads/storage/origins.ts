import { fileOf } from './disk-file.js'
import type { LocalFile } from './local-files.js'

/** What is known of a `File` that came with a request. */
export interface Origin {
  /** Its place on this machine's disk. */
  local?: LocalFile | undefined
  /** What a reference finds it by, once it is kept. */
  kept?: { id: string, expiresAt: number }
  /** Whether it came with an earlier request, and only its reference with this one. */
  isRestored?: boolean
}

const origins = new WeakMap<File, Origin>()

export function originOf (file: File): Origin {
  if (!origins.has(file)) origins.set(file, {})
  return origins.get(file)!
}

/** The same file under another media type. */
export function retyped (file: File, type: string): File {
  const copy = fileOf(file, file.name, { type, lastModified: file.lastModified })
  origins.set(copy, originOf(file))
  return copy
}

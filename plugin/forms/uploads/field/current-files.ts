// The files that a record has already, as a file field shows them.
import { createHash } from 'node:crypto'
import { readProperty } from '../../model/properties.js'

/** Gives the name to show for a file that the record has, and the URL to link it to. */
export type DescribeFile = {
  // A method, so that the app may state the type of what its records hold.
  describe (stored: unknown): string | { name: string, url?: string | URL | null | undefined }
}['describe']

export interface CurrentOptions {
  /** Shows the file that the initial data has. `true` shows the last part of a path, or an object's `name`. */
  current?: boolean | DescribeFile
  /** Shows it with a checkbox that removes it. With `multiple`, new files then join those that stay. */
  removable?: boolean
}

export interface CurrentFile {
  stored: unknown
  name: string
  url: string | undefined
  /** What its checkbox sends. It does not fit a file that has taken this one's place since. */
  tag: string
}

/** Starts the value of a checkbox that removes a file, and is followed by the file's tag. */
export const removal = 'remove:'

const tagOf = (identity: string): string => createHash('sha256').update(identity).digest('hex').slice(0, 16)

function ownName (stored: unknown): unknown {
  if (typeof stored === 'string') return stored.split(/[/\\]/).at(-1) || stored
  return readProperty(stored, 'name') ?? readProperty(stored, 'filename')
}

function describe (stored: unknown, { current }: CurrentOptions): Pick<CurrentFile, 'name' | 'url'> {
  const given = typeof current === 'function' ? current(stored) : { name: ownName(stored), url: undefined }
  const { name, url } = typeof given === 'string' ? { name: given, url: undefined } : given ?? {}
  if (typeof name !== 'string') {
    throw new TypeError('field.file() has no name to show for the current file; its current option must give one, and cannot be async: current: (stored) => ({ name, url })')
  }
  // A stored URL may be a user's text, and one with another scheme could run a script.
  const isLink = url && /^https?:$/.test(URL.parse(String(url), 'http://localhost')?.protocol ?? '')
  return { name, url: isLink ? String(url) : undefined }
}

/** The files in a record's value, which may be one file, several or none. */
export function listOf (value: unknown): unknown[] {
  const list: unknown[] = value instanceof Set ? [...value] : [value].flat()
  return list.filter((stored) => stored != null && stored !== '')
}

/** Describes the files in a record's value, if the field shows them. */
export function currentFiles (value: unknown, options: CurrentOptions): CurrentFile[] {
  if (!options.current && !options.removable) return []
  const seen = new Map<string, number>()
  return listOf(value).map((stored) => {
    const { name, url } = describe(stored, options)
    // Not the URL, which may be signed anew for each page.
    const identity = typeof stored === 'object' ? `${String(readProperty(stored, 'id'))} ${name}` : String(stored)
    const count = seen.get(identity) ?? 0
    seen.set(identity, count + 1)
    return { stored, name, url, tag: tagOf(`${count} ${identity}`) }
  })
}

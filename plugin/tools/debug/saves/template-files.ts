// Tells when templates have been saved, by looking at the files when a page asks. Nothing runs in between, so there is
// no watcher to keep the process alive, and it makes no difference how an editor saves or how the folder is mounted.
import { createHash } from 'node:crypto'
import { readdirSync, statSync } from 'node:fs'
import { join } from 'node:path'

/** Each folder of templates, and the extension that they have in it. */
export type TemplateFolders = ReadonlyMap<string, string>

/** The most files and folders that are looked at. A folder may be a whole project, or link to itself. */
const maxEntries = 5000

/** How long one look serves all pages, in milliseconds. */
const shelfLife = 100

export class TemplateFiles {
  readonly #folders: TemplateFolders
  #last = { version: '', at: -Infinity }

  constructor (folders: TemplateFolders) {
    this.#folders = folders
  }

  get hasFolders (): boolean {
    return this.#folders.size > 0
  }

  /** It changes when a template is saved, added or removed, and not when the app restarts. */
  get version (): string {
    if (performance.now() - this.#last.at > shelfLife) {
      const stamps = [...this.#folders].flatMap(([folder, extension]) => stampsIn(folder, ['.eta', '.html', extension]))
      const version = createHash('sha256').update(stamps.join('\n')).digest('hex').slice(0, 12)
      this.#last = { version, at: performance.now() }
    }
    return this.#last.version
  }
}

/** Only templates count: an editor's own files, or a log in the same folder, would refresh pages for nothing. */
function stampsIn (root: string, extensions: string[]): string[] {
  const stamps: string[] = []
  const folders = [root]
  let room = maxEntries

  for (const folder of folders) {
    const entries = unlessGone(() => readdirSync(folder, { withFileTypes: true })) ?? []
    for (const entry of entries) {
      if (room-- === 0) return stamps
      const isTemplate = extensions.some((extension) => entry.name.endsWith(extension))
      if (entry.name.startsWith('.') || entry.name === 'node_modules' || (entry.isFile() && !isTemplate)) continue
      const path = join(folder, entry.name)
      const stats = unlessGone(() => statSync(path))
      if (stats?.isDirectory()) folders.push(path)
      else if (stats && isTemplate) stamps.push(`${path} ${stats.size} ${stats.mtimeMs} ${stats.ctimeMs}`)
    }
  }
  return stamps
}

/** A file may be renamed between being listed and being read. */
function unlessGone<Result> (read: () => Result): Result | undefined {
  try {
    return read()
  } catch {
    return undefined
  }
}

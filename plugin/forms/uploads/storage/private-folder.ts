import { randomBytes } from 'node:crypto'
import { rmSync } from 'node:fs'
import { lstat, mkdir, readdir, rm, statfs, utimes } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'

const prefix = 'fastify-turbo-uploads-'
const folderName = new RegExp(`^${prefix}[\\da-f]{16}$`)

/** A process touches its folder at each sweep. One that is untouched for this long has lost its process. */
const abandonedAfter = 3600_000

/** The folders that are to go when the process ends, if their app is never closed. */
const inUse = new Set<string>()

function removeAllNow (): void {
  for (const path of inUse) {
    try {
      rmSync(path, { recursive: true, force: true })
    } catch {
      // The next process finds it abandoned.
    }
  }
}

/** When a folder was last touched, if it is this user's. Anyone can make one of a known name in a shared place. */
async function touchedAt (path: string): Promise<number | undefined> {
  const stats = await lstat(path).catch(() => undefined)
  const isOwn = stats?.isDirectory() && (process.getuid === undefined || stats.uid === process.geteuid!())
  return isOwn ? stats!.mtimeMs : undefined
}

/** The folder that holds one app's uploads. It is made when the first file needs it. */
export class PrivateFolder {
  /** Starts the id of each file, so that another process on the machine can find it. */
  readonly tag = randomBytes(8).toString('hex')
  /** The bytes that were free on its disk when it was made. */
  freeSpace = Infinity
  readonly #parent: string
  readonly #isParentGiven: boolean
  readonly #path: string
  #making: Promise<void> | undefined
  #isClosed = false

  constructor (parent: string | undefined) {
    this.#parent = parent ?? tmpdir()
    this.#isParentGiven = parent !== undefined
    this.#path = join(this.#parent, prefix + this.tag)
  }

  /** Gives the path for a new file. The system may have cleared the folder away since the last one. */
  async newPath (name: string): Promise<string> {
    if (this.#isClosed) throw new Error('the app has closed')
    await (this.#making ??= this.#make().finally(() => { this.#making = undefined }))
    return join(this.#path, name)
  }

  /** Where a file would be that the process with this tag has stored. */
  async pathIn (tag: string, name: string): Promise<string | undefined> {
    const path = join(this.#parent, prefix + tag)
    return await touchedAt(path) === undefined ? undefined : join(path, name)
  }

  async touch (): Promise<void> {
    const now = new Date()
    // If it has gone, the next file makes it again.
    await utimes(this.#path, now, now).catch(() => {})
  }

  async close (): Promise<void> {
    this.#isClosed = true
    await this.#making?.catch(() => {})
    if (!inUse.delete(this.#path)) return
    if (inUse.size === 0) process.off('exit', removeAllNow)
    await rm(this.#path, { recursive: true, force: true, maxRetries: 3 })
  }

  async #make (): Promise<void> {
    if (await touchedAt(this.#path) !== undefined) return
    // A system that lacks its temporary folder is not given one.
    if (this.#isParentGiven) await mkdir(this.#parent, { recursive: true })
    await mkdir(this.#path, { mode: 0o700 })
    if (inUse.size === 0) process.on('exit', removeAllNow)
    inUse.add(this.#path)
    // Neither is needed for the folder to work, and a file system may refuse them.
    await this.#removeAbandoned().catch(() => {})
    await this.#measure().catch(() => {})
  }

  async #measure (): Promise<void> {
    const { blocks, bavail, bsize } = await statfs(this.#path)
    if (blocks > 0) this.freeSpace = bavail * bsize
  }

  async #removeAbandoned (): Promise<void> {
    const names = (await readdir(this.#parent)).filter((name) => folderName.test(name))
    for (const path of names.map((name) => join(this.#parent, name))) {
      const time = inUse.has(path) ? undefined : await touchedAt(path)
      if (time !== undefined && Date.now() - time > abandonedAfter) await rm(path, { recursive: true, force: true })
    }
  }
}

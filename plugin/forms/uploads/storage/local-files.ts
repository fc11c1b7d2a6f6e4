import { randomBytes } from 'node:crypto'
import { createReadStream } from 'node:fs'
import { type FileHandle, open, rm } from 'node:fs/promises'
import { defaultTotalSize, mostFiles, type UploadSettings } from '../options.js'
import { PrivateFolder } from './private-folder.js'

export interface LocalFile {
  readonly id: string
  readonly path: string
  size: number
  /** When a request last had it. */
  usedAt: number
  /** The `File` objects that the app has been given for it. */
  handedOut?: Array<WeakRef<File>>
}

/** How long after its last use a file cannot be pushed out by newer ones, in milliseconds. */
const safeFor = { waiting: 60_000, delivered: 300_000 }

const isHeld = ({ handedOut = [] }: LocalFile): boolean => handedOut.some((file) => file.deref() !== undefined)

const randomName = (): string => randomBytes(16).toString('hex')

/** The files on this machine's disk, with their total and their age. */
export class LocalFiles {
  readonly #settings: UploadSettings
  #folder: PrivateFolder | undefined
  /** All that take room, those that are still arriving too. */
  readonly #all = new Set<LocalFile>()
  readonly #byId = new Map<string, LocalFile>()
  /** Those that no valid form has had, and those that one has. Each set starts with the longest unused. */
  readonly #waiting = new Set<LocalFile>()
  readonly #delivered = new Set<LocalFile>()
  #size = 0

  constructor (settings: UploadSettings) {
    this.#settings = settings
  }

  get isOff (): boolean {
    return this.#settings.folder === false
  }

  newId (): string {
    return `${this.isOff ? '' : this.#ownFolder().tag}-${randomName()}`
  }

  find (id: string): LocalFile | undefined {
    return this.#byId.get(id)
  }

  /** Starts a file, or with an `id` a copy of one from elsewhere. Nothing removes it until it has been used. */
  async create (id?: string): Promise<{ file: LocalFile, handle: FileHandle }> {
    const folder = this.#ownFolder()
    const name = randomName()
    const path = await folder.newPath(name)
    const file = { id: id ?? `${folder.tag}-${name}`, path, size: 0, usedAt: Date.now() }
    this.#makeRoom(() => this.#all.size < mostFiles, `${mostFiles} files`)
    this.#all.add(file)
    try {
      return { file, handle: await open(path, 'wx', 0o600) }
    } catch (error) {
      this.#all.delete(file)
      throw error
    }
  }

  /** Counts bytes that are about to be written, or throws if there is no room for them. */
  grow (file: LocalFile, bytes: number): void {
    const total = this.#settings.totalSize ?? Math.min(defaultTotalSize, Math.floor(this.#ownFolder().freeSpace / 2))
    if (file.size + bytes > total) throw new Error(`the file is larger than the folder's limit of ${total} bytes`)
    this.#makeRoom(() => this.#size + bytes <= total, `${total} bytes`)
    this.#size += bytes
    file.size += bytes
  }

  /** Starts a file's time anew. One that a valid form has had is the last to give way. */
  use (file: LocalFile, { isDelivered }: { isDelivered: boolean }): void {
    if (!this.#all.has(file)) return
    const wasDelivered = this.#delivered.delete(file)
    const queue = isDelivered || wasDelivered ? this.#delivered : this.#waiting
    this.#waiting.delete(file)
    queue.add(file)
    file.usedAt = Date.now()
    this.#byId.set(file.id, file)
  }

  async remove (file: LocalFile): Promise<void> {
    if (!this.#all.delete(file)) return
    this.#waiting.delete(file)
    this.#delivered.delete(file)
    if (this.#byId.get(file.id) === file) this.#byId.delete(file.id)
    this.#size -= file.size
    // What cannot be removed now goes with the folder.
    await rm(file.path, { force: true }).catch(() => {})
  }

  /** Reads a file that another process on this machine has stored. */
  async readElsewhere (id: string): Promise<AsyncIterable<Uint8Array> | undefined> {
    const [, tag, name] = /^([\da-f]{16})-([\da-f]{32})$/.exec(id) ?? []
    const path = tag && name && !this.isOff ? await this.#ownFolder().pathIn(tag, name) : undefined
    return path === undefined ? undefined : createReadStream(path)
  }

  async sweep (): Promise<void> {
    for (const queue of [this.#waiting, this.#delivered]) {
      for (const file of queue) {
        if (Date.now() - file.usedAt < this.#settings.maxAge) break
        if (!(this.#settings.sparesHeldFiles && isHeld(file))) await this.remove(file)
      }
    }
    await this.#folder?.touch()
  }

  async close (): Promise<void> {
    await this.#folder?.close()
  }

  #ownFolder (): PrivateFolder {
    return this.#folder ??= new PrivateFolder(this.#settings.folder || undefined)
  }

  #makeRoom (hasRoom: () => boolean, limit: string): void {
    while (!hasRoom()) {
      const file = oldestIn(this.#waiting, safeFor.waiting) ?? oldestIn(this.#delivered, safeFor.delivered)
      if (file === undefined) throw new Error(`the folder has reached its limit of ${limit}`)
      void this.remove(file)
    }
  }
}

function oldestIn (queue: ReadonlySet<LocalFile>, leastAge: number): LocalFile | undefined {
  const [file] = queue
  return file && Date.now() - file.usedAt >= leastAge ? file : undefined
}

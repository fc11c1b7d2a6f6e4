import { readFile, stat } from 'node:fs/promises'
import type { FastifyBaseLogger } from 'fastify'
import { TurboError } from '../../../errors.js'
import type { UploadSettings } from '../options.js'
import { diskFile } from './disk-file.js'
import { IncomingFile } from './incoming-file.js'
import { type LocalFile, LocalFiles } from './local-files.js'
import { originOf } from './origins.js'
import { SharedFiles } from './shared-files.js'

/** A file as its reference describes it. */
export interface KeptFile {
  id: string
  name: string
  type: string
  size: number
  expiresAt: number
}

/** What one request may hold in memory. */
export interface Allowance {
  /** How many more bytes of files it may take without the disk. */
  smallSize: number
  count (bytes: number): void
}

/** The bytes of files that a request is given in memory. Such a `File` lasts for ever and can go to a worker thread. */
export const smallSize = 1e6

const minute = 60_000

/** An app's temporary storage: its private folder, and its own store if it has one. */
export class Storage {
  readonly #local: LocalFiles
  readonly #shared: SharedFiles | undefined
  readonly #maxAge: number
  readonly #log: FastifyBaseLogger
  #sweeper: NodeJS.Timeout | undefined
  #warnedAt = -Infinity

  constructor (settings: UploadSettings, log: FastifyBaseLogger) {
    const { store, totalSize, maxAge } = settings
    this.#local = new LocalFiles(settings)
    this.#shared = store && new SharedFiles(store, totalSize, (error) => this.#reportStore('delete', error))
    this.#maxAge = maxAge
    this.#log = log
  }

  /** Starts to take in a file. */
  receive ({ smallSize, count }: Allowance, id?: string): IncomingFile {
    this.#startSweeping()
    const onDiskFailure = (error: unknown): void => this.#reportDisk(error)
    return new IncomingFile({ local: this.#local, id, smallSize, count, onDiskFailure })
  }

  /** Ends a file that has arrived whole. It stays until it has been used or dropped. */
  async finish (incoming: IncomingFile, name: string, type: string, allowance: Allowance): Promise<File> {
    const { file, stored } = await incoming.finish(name, type)
    originOf(file).local = stored
    if (!stored) allowance.smallSize = Math.max(allowance.smallSize - file.size, 0)
    return file
  }

  /** Starts anew the time for which a file can be read. */
  use (file: File, how: { isDelivered: boolean }): void {
    const { local } = originOf(file)
    if (local === undefined) return
    this.#local.use(local, how)
    if (how.isDelivered) local.handedOut = [...local.handedOut?.filter((each) => each.deref()) ?? [], new WeakRef(file)]
  }

  async drop (file: File): Promise<void> {
    const { local } = originOf(file)
    if (local) await this.#local.remove(local)
  }

  /** Makes sure that a later request can find a file. It gives nothing if there is nowhere to keep it. */
  async keep (file: File): Promise<KeptFile | undefined> {
    const origin = originOf(file)
    if (origin.kept === undefined) {
      this.#startSweeping()
      const expiresAt = Date.now() + this.#maxAge
      const id = this.#shared ? await this.#share(file, expiresAt) : (origin.local ??= await this.#copyToDisk(file))?.id
      if (id === undefined) return undefined
      origin.kept = { id, expiresAt }
    }
    return { ...origin.kept, name: file.name, type: file.type, size: file.size }
  }

  /** Gives a kept file back, unless it has gone. */
  async restore (kept: KeptFile, allowance: Allowance): Promise<File | undefined> {
    const file = await this.#openLocal(kept, allowance) ?? await this.#fetch(kept, allowance)
    if (file === undefined) return undefined
    Object.assign(originOf(file), { kept: { id: kept.id, expiresAt: kept.expiresAt }, isRestored: true })
    this.use(file, { isDelivered: false })
    return file
  }

  async close (): Promise<void> {
    clearInterval(this.#sweeper)
    await this.#local.close().catch((err: unknown) => this.#log.warn({ err }, 'The folder of uploads was not removed'))
  }

  async #share (file: File, expiresAt: number): Promise<string | undefined> {
    const id = originOf(file).local?.id ?? this.#local.newId()
    try {
      await this.#shared!.put(id, file, expiresAt)
      return id
    } catch (error) {
      this.#reportStore('put', error)
      return undefined
    }
  }

  async #copyToDisk (file: File): Promise<LocalFile | undefined> {
    if (this.#local.isOff) return undefined
    let created
    try {
      created = await this.#local.create()
      this.#local.grow(created.file, file.size)
      for await (const chunk of file.stream()) await created.handle.appendFile(chunk as Uint8Array)
      await created.handle.close()
      return created.file
    } catch (error) {
      this.#reportDisk(error)
      await created?.handle.close().catch(() => {})
      if (created) await this.#local.remove(created.file)
      return undefined
    }
  }

  async #openLocal ({ id, name, type, size }: KeptFile, allowance: Allowance): Promise<File | undefined> {
    const local = this.#local.find(id)
    if (local === undefined) return undefined
    this.#local.use(local, { isDelivered: false })
    const isSmall = size <= allowance.smallSize
    try {
      if ((await stat(local.path)).size !== size) return undefined
      const file = isSmall
        ? new File([await readFile(local.path)], name, { type })
        : await diskFile(local.path, name, type)
      if (isSmall) allowance.smallSize -= size
      originOf(file).local = local
      return file
    } catch {
      // The system has cleared it away.
      return undefined
    }
  }

  /** Copies a file from the store, or from the folder of another process. */
  async #fetch ({ id, name, type, size }: KeptFile, allowance: Allowance): Promise<File | undefined> {
    const incoming = this.receive(allowance, id)
    try {
      const chunks = await (this.#shared ? this.#shared.read(id) : this.#local.readElsewhere(id))
      if (chunks === undefined) return undefined
      let read = 0
      for await (const chunk of chunks) {
        if ((read += chunk.length) > size) break
        await incoming.add(Buffer.from(chunk.buffer, chunk.byteOffset, chunk.length))
      }
      if (read !== size) throw new Error(`it gave ${read > size ? 'more than' : `${read} of`} the file's ${size} bytes`)
      return await this.finish(incoming, name, type, allowance)
    } catch (error) {
      await incoming.discard()
      // The file is still there, and this process has no room for it just now.
      if (error instanceof TurboError) throw error
      if (this.#shared) this.#reportStore('get', error)
      return undefined
    }
  }

  #startSweeping (): void {
    this.#sweeper ??= setInterval(() => {
      void this.#local.sweep()
      void this.#shared?.sweep()
    }, Math.min(this.#maxAge, minute)).unref()
  }

  #reportDisk (err: unknown): void {
    if (Date.now() - this.#warnedAt < minute) return
    this.#warnedAt = Date.now()
    const message = 'An upload cannot be written to the disk, so it is held in memory; give forms.uploads a writable folder or a larger totalSize, or set its folder to false'
    this.#log.warn({ code: 'TURBO_UPLOAD_NOT_STORED', err }, message)
  }

  #reportStore (method: string, err: unknown): void {
    this.#log.error({ code: 'TURBO_UPLOAD_STORE_FAILED', err }, `forms.uploads.store could not ${method} a file`)
  }
}

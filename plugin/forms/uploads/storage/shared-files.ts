import { defaultTotalSize, mostFiles, type UploadStore } from '../options.js'

/** The files that this process has put in the app's own store, which it deletes when they expire or are too many. */
export class SharedFiles {
  readonly #store: UploadStore
  readonly #total: number
  readonly #onFailure: (error: unknown) => void
  /** The oldest is first. */
  readonly #files = new Map<string, { size: number, expiresAt: number }>()
  #size = 0

  constructor (store: UploadStore, total: number | undefined, onFailure: (error: unknown) => void) {
    this.#store = store
    this.#total = total ?? defaultTotalSize
    this.#onFailure = onFailure
  }

  async put (id: string, file: File, expiresAt: number): Promise<void> {
    const { size } = file
    if (size > this.#total) throw new Error(`the file is larger than forms.uploads.totalSize, ${this.#total} bytes`)
    const pushedOut: Promise<void>[] = []
    for (const oldest of this.#files.keys()) {
      if (this.#size + size <= this.#total && this.#files.size < mostFiles) break
      pushedOut.push(this.#delete(oldest))
    }
    // It counts from now on, since a put that fails may leave a part behind.
    this.#files.set(id, { size, expiresAt })
    this.#size += size
    await Promise.all(pushedOut)
    await this.#store.put(id, file, { expiresAt: new Date(expiresAt) })
    // Newer files may have pushed it out before it was there to delete.
    if (!this.#files.has(id)) await this.#delete(id)
  }

  async read (id: string): Promise<AsyncIterable<Uint8Array> | Iterable<Uint8Array> | undefined> {
    const content = await this.#store.get(id)
    if (content instanceof Blob) return content.stream()
    return content instanceof Uint8Array ? [content] : content ?? undefined
  }

  async sweep (): Promise<void> {
    for (const [id, { expiresAt }] of this.#files) {
      if (expiresAt > Date.now()) break
      await this.#delete(id)
    }
  }

  async #delete (id: string): Promise<void> {
    this.#size -= this.#files.get(id)?.size ?? 0
    this.#files.delete(id)
    try {
      await this.#store.delete(id)
    } catch (error) {
      this.#onFailure(error)
    }
  }
}

import { createReadStream } from 'node:fs'
import type { FileHandle } from 'node:fs/promises'
import { Collector } from '../../../../mercure/memory/collector.js'
import { TurboError } from '../../../errors.js'
import { diskFile } from './disk-file.js'
import type { LocalFile, LocalFiles } from './local-files.js'

export interface Destination {
  local: LocalFiles
  /** Of a file that is copied from elsewhere. */
  id: string | undefined
  /** A file of up to this many bytes stays in memory. */
  smallSize: number
  /** Hears of more bytes that are held in memory, or fewer. */
  count (bytes: number): void
  onDiskFailure (error: unknown): void
}

type Place =
  | { is: 'memory', bytes: Collector, isFinal: boolean }
  | { is: 'disk', file: LocalFile, handle: FileHandle, written: number }
  | { is: 'nowhere' }

/** The cause has a path of the server in its message, and this one goes to the client. */
function lost (cause: unknown): TurboError {
  if (cause instanceof TurboError) return cause
  const message = 'The file was lost from temporary storage as it arrived; send it again, and check the disk of forms.uploads.folder'
  return new TurboError('TURBO_UPLOAD_NOT_STORED', message, { cause, statusCode: 503 })
}

/** A file whose bytes are arriving. It goes to the disk once it is not small, and back to memory if the disk fails. */
export class IncomingFile {
  readonly #destination: Destination
  #place: Place

  constructor (destination: Destination) {
    this.#destination = destination
    this.#place = { is: 'memory', bytes: new Collector(), isFinal: destination.local.isOff }
  }

  async add (chunk: Buffer): Promise<void> {
    const place = this.#place
    if (place.is === 'disk') return this.#write(place, chunk)
    if (place.is === 'nowhere') return
    if (place.isFinal || place.bytes.size + chunk.length <= this.#destination.smallSize) {
      place.bytes.add(chunk)
      return this.#destination.count(chunk.length)
    }
    await this.#moveToDisk(place)
    await this.add(chunk)
  }

  /** `stored` is the file's place on the disk, if it has one. */
  async finish (name: string, type: string): Promise<{ file: File, stored?: LocalFile }> {
    const place = this.#place
    if (place.is === 'nowhere') throw new Error('the file has been discarded')
    if (place.is === 'memory') return { file: new File(place.bytes.blocks, name, { type }) }
    try {
      await place.handle.close()
      return { file: await diskFile(place.file.path, name, type), stored: place.file }
    } catch (error) {
      throw lost(error)
    }
  }

  async discard (): Promise<void> {
    const place = this.#place
    this.#place = { is: 'nowhere' }
    if (place.is === 'memory') this.#destination.count(-place.bytes.size)
    if (place.is === 'disk') await this.#remove(place)
  }

  async #moveToDisk (place: Place & { is: 'memory' }): Promise<void> {
    const { local, id, count, onDiskFailure } = this.#destination
    try {
      this.#place = { is: 'disk', ...await local.create(id), written: 0 }
    } catch (error) {
      place.isFinal = true
      return onDiskFailure(error)
    }
    count(-place.bytes.size)
    for (const block of place.bytes.blocks) await this.add(block)
  }

  async #write (place: Place & { is: 'disk' }, chunk: Buffer): Promise<void> {
    try {
      this.#destination.local.grow(place.file, chunk.length)
      await place.handle.appendFile(chunk)
      place.written += chunk.length
    } catch (error) {
      this.#destination.onDiskFailure(error)
      await this.#moveToMemory(place)
      await this.add(chunk)
    }
  }

  async #moveToMemory (place: Place & { is: 'disk' }): Promise<void> {
    this.#place = { is: 'memory', bytes: new Collector(), isFinal: true }
    try {
      const chunks = place.written > 0 ? createReadStream(place.file.path, { end: place.written - 1 }) : []
      for await (const chunk of chunks) await this.add(chunk as Buffer)
    } catch (error) {
      throw lost(error)
    } finally {
      await this.#remove(place)
    }
  }

  async #remove ({ file, handle }: Place & { is: 'disk' }): Promise<void> {
    await handle.close().catch(() => {})
    await this.#destination.local.remove(file)
  }
}

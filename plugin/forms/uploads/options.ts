import { resolve } from 'node:path'
import { assertKnownOptions } from '../../known-options.js'
import { bytes } from './sizes.js'

/**
 * Holds uploads where every machine of an app can reach them. An id has only letters, digits, `-` and `_`.
 *
 * @example
 * const store: UploadStore = {
 *   put: (id, file) => writeFile(join(shared, id), file.stream()),
 *   get: async (id) => createReadStream(join(shared, id)),
 *   delete: (id) => rm(join(shared, id), { force: true })
 * }
 */
export interface UploadStore {
  /** A process that ends before `expiresAt` never deletes the file, so the store should drop it after that. */
  put (id: string, file: File, details: { expiresAt: Date }): Promise<unknown>
  /** Gives the bytes, or nothing if it has no such file. */
  get (id: string): Promise<Blob | Uint8Array | AsyncIterable<Uint8Array> | null | undefined>
  delete (id: string): Promise<unknown>
}

export interface UploadOptions {
  /** Where the private folder is made. The default is the system's temporary folder; `false` holds files in memory. */
  folder?: string | false
  /** How long a file is kept, in seconds. By default 3,600, and longer while the app holds its `File`. */
  maxAge?: number
  /** Bytes in all the files of one process. The default is 4 GB, or half of the free space if that is less. */
  totalSize?: number | string
  /** For an app on several machines. */
  store?: UploadStore
}

export interface UploadSettings {
  folder: string | false | undefined
  /** In milliseconds. */
  maxAge: number
  /** Whether a file outlasts `maxAge` while the app holds it, as it did when every upload was in memory. */
  sparesHeldFiles: boolean
  totalSize: number | undefined
  store: UploadStore | undefined
}

export const defaultTotalSize = 4e9

/** Each file also takes some of the heap, however small it is. */
export const mostFiles = 50_000

const week = 7 * 86_400

export function uploadSettings (options: UploadOptions = {}): UploadSettings {
  assertKnownOptions('forms.uploads', options, ['folder', 'maxAge', 'totalSize', 'store'])
  const { folder, maxAge = 3600, totalSize, store } = options
  if (folder !== undefined && folder !== false && (typeof folder !== 'string' || folder === '')) {
    throw new TypeError(`forms.uploads.folder is the path of a folder, or false; it got ${JSON.stringify(folder)}`)
  }
  if (!Number.isInteger(maxAge) || maxAge < 1 || maxAge > week) {
    throw new TypeError(`forms.uploads.maxAge is a whole number of seconds from 1 to ${week}; it got ${JSON.stringify(maxAge)}`)
  }
  const missing = (['put', 'get', 'delete'] as const).find((name) => typeof store?.[name] !== 'function')
  if (store !== undefined && missing) {
    throw new TypeError(`forms.uploads.store has no ${missing}() method; a store needs put(), get() and delete()`)
  }
  return {
    folder: folder && resolve(folder),
    maxAge: maxAge * 1000,
    sparesHeldFiles: options.maxAge === undefined,
    totalSize: totalSize === undefined ? undefined : bytes(totalSize, 'forms.uploads.totalSize'),
    store
  }
}

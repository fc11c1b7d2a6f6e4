import { randomBytes } from 'node:crypto'
import type { FastifyInstance } from 'fastify'
import type { HubLike } from '../../../mercure/hubs/hub-interface.js'
import type { Uploads } from './form-uploads.js'
import { type UploadOptions, uploadSettings } from './options.js'
import type { Key } from './references.js'
import { Storage } from './storage/storage.js'

/** The plugin's options that tie a kept file to its user. */
export interface Signing {
  identify: Uploads['identify']
  secret: Key | readonly Key[] | undefined
}

export function registerUploads (
  fastify: FastifyInstance,
  options: UploadOptions | undefined,
  { identify, secret }: Signing
): Uploads {
  const storage = new Storage(uploadSettings(options), fastify.log)
  fastify.addHook('onClose', () => storage.close())

  // The hub is made after the forms. With no key from either, references work in this process alone.
  function findSecrets (): readonly Key[] {
    const given = [secret ?? []].flat().filter((key) => key != null && key !== '')
    if (given.length > 0) return given
    const hub = (fastify as { mercure?: HubLike }).mercure
    return [hub?.deriveKey?.('fastify-turbo kept files') ?? randomBytes(32)]
  }
  let secrets: readonly Key[] | undefined
  return { storage, identify, secrets: () => secrets ??= findSecrets() }
}

import type { FastifyRequest } from 'fastify'
import type { GroupSpec } from '../fields/field.js'
import type { Settings } from '../settings.js'
import { isTree, type Tree } from '../state/names.js'
import { allNodes, type FieldNode } from '../state/node.js'
import { keptTag } from './field/sent-files.js'
import { MemoryShare } from './memory-share.js'
import { isReference, type Key, readReference, type Scope, signReference } from './references.js'
import { smallSize, type Storage } from './storage/storage.js'

/** What an app has for its uploads. */
export interface Uploads {
  storage: Storage
  identify: ((request: FastifyRequest) => string | undefined | Promise<string | undefined>) | undefined
  /** The first signs, and all verify. */
  secrets (): readonly Key[]
}

interface Form {
  root: GroupSpec
  address: { name: string }
  key: string | undefined
  settings: Settings
}

/** Each place in a submission that holds a reference, with the keys that lead to it. */
function* placesIn (tree: Tree, path: readonly string[], depth: number): Generator<[tree: Tree, field: string[]]> {
  // A part of a multipart body can be JSON, of any depth.
  if (path.length > depth) return
  for (const [key, value] of Object.entries(tree)) {
    if (isTree(value)) yield* placesIn(value, [...path, key], depth)
    else if ([value].flat().some(isReference)) yield [tree, [...path, key]]
  }
}

/** Each costs a write, or a call to the app's store, however small it is. */
const mostKeptFiles = 1000

const keysTo = ({ parent, key }: FieldNode): string[] => parent ? [...keysTo(parent), key] : []

/** Carries the files of one form from each request to the next. */
export class FormUploads {
  readonly storage: Storage
  readonly #uploads: Uploads
  readonly #request: FastifyRequest
  readonly #form: Form
  #owner: Promise<Omit<Scope, 'field'> | undefined> | undefined

  constructor (uploads: Uploads, request: FastifyRequest, form: Form) {
    this.storage = uploads.storage
    this.#uploads = uploads
    this.#request = request
    this.#form = form
  }

  /** Puts each kept file in the place of its reference. One that leads nowhere stays, for its field to report. */
  async restore (values: unknown): Promise<void> {
    if (!isTree(values)) return
    const { limits } = this.#form.settings
    const places = [...placesIn(values, [], limits.depth)]
    const owner = places.length > 0 && await this.#findOwner()
    if (!owner) return

    let refusal: Error | undefined
    const share = new MemoryShare(this.#request, limits, (error) => { refusal = error })
    function count (bytes: number): void {
      share.count(bytes)
      if (refusal && bytes > 0) throw refusal
    }
    const allowance = { smallSize, count }
    // A reference is short, so without this a small request could ask for any amount of work.
    let room = limits.uploadSize
    const seen = new Set<string>()

    const fileFor = async (reference: string, field: string[]): Promise<File | string> => {
      const kept = readReference(reference, { ...owner, field }, this.#uploads.secrets())
      if (kept && seen.has(kept.id)) return ''
      if (kept === undefined || kept.size > room || seen.size >= mostKeptFiles) return reference
      seen.add(kept.id)
      room -= kept.size
      return await this.storage.restore(kept, allowance) ?? reference
    }
    try {
      for (const [tree, field] of places) {
        const key = field.at(-1)!
        const items: unknown[] = []
        for (const item of [tree[key]].flat()) items.push(isReference(item) ? await fileFor(item, field) : item)
        // A text field may hold text that only looks like a reference.
        tree[key] = Array.isArray(tree[key]) ? items : items[0]
      }
    } finally {
      share.release()
    }
  }

  /** Keeps the files of a valid form too, since the app may yet add an error or show a preview. */
  async keep (root: FieldNode, isValid: boolean): Promise<void> {
    let count = 0
    for (const node of allNodes(root).filter(({ files }) => files?.files.length)) {
      const owner = await this.#findOwner()
      for (const file of node.files!.files) {
        const kept = owner && ++count <= mostKeptFiles && await this.storage.keep(file)
        this.storage.use(file, { isDelivered: isValid })
        if (!kept) continue
        const reference = signReference(kept, { ...owner, field: keysTo(node) }, this.#uploads.secrets()[0]!)
        node.files!.kept.set(file, { reference, tag: keptTag(kept.id) })
      }
    }
  }

  #findOwner (): Promise<Omit<Scope, 'field'> | undefined> {
    return this.#owner ??= this.#identify()
  }

  async #identify (): Promise<Omit<Scope, 'field'> | undefined> {
    const { address, key } = this.#form
    try {
      return { form: address.name, key, user: await this.#uploads.identify?.(this.#request) }
    } catch (err) {
      // It may have been written for live pages alone, and the form works without it.
      this.#request.log.warn({ err }, 'identify() failed, so the files of this form are not kept; let it give nothing for a visitor who is not signed in')
      return undefined
    }
  }
}

import { reserved } from '../fields/compound.js'
import type { Spec } from '../fields/field.js'
import type { Setup } from '../form-state.js'
import { type Limits, tooLarge } from '../limits.js'
import { isTree, own, toTree } from '../state/names.js'
import { DiscardedFile } from './discarded-file.js'
import { bytes } from './sizes.js'

/** Each value that a file field would be given, with the most bytes that the field takes. */
function* filesFor (spec: Spec, submitted: unknown, limits: Limits): Generator<[file: unknown, maxSize: number]> {
  if (spec.options.disabled || submitted === undefined) return
  if (spec.type === 'file') {
    const maxSize = bytes(spec.options.maxSize as number | string | undefined ?? limits.fileSize)
    for (const file of [submitted].flat()) yield [file, maxSize]
  } else if (spec.kind === 'group') {
    for (const [name, inner] of spec.fields) yield* filesFor(inner, own(submitted, name), limits)
  } else if (spec.kind === 'collection') {
    const rows = isTree(submitted) ? Object.values(submitted) : [submitted].flat()
    for (const row of rows) yield* filesFor(spec.row, row, limits)
  }
}

/**
 * Decides how much of each file is worth keeping. A body can be read only once, by the first form that looks at it,
 * so that form also keeps what may be meant for one that the handler reads later.
 */
export class WantedFiles {
  readonly #form: Setup
  readonly #limits: Limits
  /** Whose mark the body has shown so far. A page sends it before any file, and a script may send none. */
  #owner: 'this form' | 'another form' | undefined

  constructor (form: Setup, limits: Limits) {
    this.#form = form
    this.#limits = limits
  }

  noteField (name: string, value: unknown): void {
    if (name !== reserved.form && !name.endsWith(`[${reserved.form}]`)) return
    const isOwn = own(this.#valuesOf(name, value), reserved.form) === (this.#form.key ?? '')
    if (isOwn) this.#owner = 'this form'
    else this.#owner ??= 'another form'
  }

  /** The size past which the file of this name is discarded. `bodySize` is NaN where the request does not say. */
  maxSize (name: string, bodySize: number): number {
    if (this.#owner === 'another form') return Infinity
    const { root, settings } = this.#form
    const values = this.#valuesOf(name, true)
    const [found] = filesFor(root, values, settings.limits)
    if (found) return found[1]

    // A later form may take it, as this one does when its options add a field. So a file of ordinary size is kept.
    const { fileSize } = this.#limits
    const hasOtherFormsName = values === undefined && name.includes('[')
    return bodySize > fileSize && !hasOtherFormsName ? 0 : fileSize
  }

  #valuesOf (name: string, value: unknown): unknown {
    const all = toTree([[name, value]], this.#limits)
    const formName = this.#form.address.name
    return formName === '' ? all : own(all, formName)
  }
}

/** A form must never take for whole a file that an earlier one had no use for. */
export function assertNoneDiscarded ({ root, settings }: Setup, values: unknown): void {
  for (const [file, maxSize] of filesFor(root, values, settings.limits)) {
    if (!(file instanceof DiscardedFile) || file.size > maxSize) continue
    throw tooLarge(`The file ${JSON.stringify(file.name)} was discarded as it came, because the form that read this request first had no field for a file of its size; read the form with that field first`)
  }
}

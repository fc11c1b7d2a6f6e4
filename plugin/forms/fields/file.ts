import { acceptList, type FileOptions, sentFiles } from '../uploads/field/sent-files.js'
import { bytes } from '../uploads/sizes.js'
import { type Control, expectOption, type Field, type FieldOptions, inputField, type RoleOf } from './field.js'

export type { FileOptions }

const control: Control<FileOptions> = {
  // Size and type are checked here, so that a button that skips validation does not skip them.
  read (submitted, context) {
    const { files, refusal } = sentFiles(submitted, context)
    if (refusal) return refusal
    if (files.length === 0) return null
    return context.options.multiple ? files : files[0]
  },
  show: () => [],
  look: (_shown, { options }) => ({
    element: 'input',
    attributes: { type: 'file', accept: acceptList(options).join(',') || undefined, multiple: options.multiple }
  }),
  empty: ({ multiple }) => multiple ? [] : null,
  writeOnly: true
}

let isInUse = false

/** Whether this program has made a file field. */
export const hasFileFields = (): boolean => isInUse

export function file<Multiple extends boolean = false, Required extends boolean = true, Mapped extends boolean = true> (
  options: FileOptions<Multiple> & FieldOptions<Multiple extends true ? File[] : File, Required, Mapped> = {}
): Field<Multiple extends true ? File[] : Required extends true ? File : File | null, RoleOf<Mapped>> {
  if (options.maxSize !== undefined) bytes(options.maxSize)
  const wrong = acceptList(options).find((wanted) => !/^\.\S+$|^\S+\/\S+$/.test(wanted))
  if (wrong !== undefined) {
    throw new TypeError(`field.file() cannot accept ${JSON.stringify(wrong)}; write a media type such as "image/png" or an extension such as ".png"`)
  }
  if (typeof options.current !== 'boolean') expectOption('file', options, 'current', 'function')
  expectOption('file', options, 'removable', 'boolean')
  isInUse = true
  return inputField('file', options, ['maxSize', 'accept', 'multiple', 'current', 'removable'], control, ['current'])
}

import { refuse } from '../messages.js'
import { type Control, type Field, type FieldOptions, inputField, type RoleOf } from './field.js'

export interface FileOptions<Multiple extends boolean = boolean> {
  /** Bytes in each file, as a number or as in `'500 kB'` and `'2 MiB'`. */
  maxSize?: number | string
  /** Media types and extensions, as in `['image/*', '.pdf']`. The sender states both, so they prove nothing. */
  accept?: string | readonly string[]
  multiple?: Multiple
}

function bytes (size: number | string): number {
  const [, amount, prefix = '', binary] = /^(\d+(?:\.\d+)?)\s*(?:([kmg])(i)?)?b?$/i.exec(String(size).trim()) ?? []
  if (amount === undefined) {
    throw new TypeError(`The maxSize of field.file() is a number of bytes, or text such as "2 MB"; it got ${JSON.stringify(size)}`)
  }
  return Math.round(Number(amount) * (binary ? 1024 : 1000) ** ['', 'k', 'm', 'g'].indexOf(prefix.toLowerCase()))
}

function describeSize (size: number): string {
  const [unit, divisor] = size >= 1e6 ? ['MB', 1e6] : size >= 1e3 ? ['kB', 1e3] : ['bytes', 1]
  return `${Math.floor(size / divisor * 100) / 100} ${unit}`
}

function acceptList ({ accept = [] }: FileOptions): string[] {
  return [accept].flat().flatMap((list) => list.split(',')).map((item) => item.trim().toLowerCase())
}

function accepts (wanted: string, { name, type }: File): boolean {
  if (wanted.startsWith('.')) return name.toLowerCase().endsWith(wanted)
  return wanted === '*/*' || (wanted.endsWith('/*') ? type.startsWith(wanted.slice(0, -1)) : type === wanted)
}

// For an input left empty, browsers send a file with no name and no content.
const isNothing = (item: unknown): boolean => item == null || item === '' || (item instanceof File && !item.name && !item.size)

const control: Control<FileOptions> = {
  // Size and type are checked here, so that a button that skips validation does not skip them.
  read (submitted, { options, limits }) {
    const files = [submitted].flat().filter((item) => !isNothing(item))
    if (files.length === 0) return null
    if (!files.every((item) => item instanceof File) || (files.length > 1 && !options.multiple)) return refuse('invalid')
    const max = bytes(options.maxSize ?? limits.fileSize)
    const accept = acceptList(options)
    for (const file of files) {
      if (file.size > max) return refuse('fileSize', { name: file.name, max: describeSize(max) })
      if (accept.length > 0 && !accept.some((wanted) => accepts(wanted, file))) {
        return refuse('fileType', { name: file.name, accept: accept.join(', ') })
      }
    }
    return options.multiple ? files : files[0]
  },
  show: () => [],
  look: (_shown, { options }) => ({
    element: 'input',
    attributes: { type: 'file', accept: acceptList(options).join(',') || undefined, multiple: options.multiple }
  }),
  empty: ({ multiple }) => multiple ? [] : null
}

export function file<Multiple extends boolean = false, Required extends boolean = true, Mapped extends boolean = true> (
  options: FileOptions<Multiple> & FieldOptions<Multiple extends true ? File[] : File, Required, Mapped> = {}
): Field<Multiple extends true ? File[] : Required extends true ? File : File | null, RoleOf<Mapped>> {
  if (options.maxSize !== undefined) bytes(options.maxSize)
  const wrong = acceptList(options).find((wanted) => !/^\.\S+$|^\S+\/\S+$/.test(wanted))
  if (wrong !== undefined) {
    throw new TypeError(`field.file() cannot accept ${JSON.stringify(wrong)}; write a media type such as "image/png" or an extension such as ".png"`)
  }
  return inputField('file', options, ['maxSize', 'accept', 'multiple'], control)
}

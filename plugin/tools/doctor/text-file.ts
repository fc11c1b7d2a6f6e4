import { readFileSync, statSync } from 'node:fs'
import { Problem } from './report.js'

const maxSize = 1024 * 1024

export interface TextFile {
  text: string
  /** How it was saved, if not as plain UTF-8. */
  savedAs?: 'UTF-16' | 'UTF-8 with a byte-order mark'
}

/** Reads text as editors and shells save it. Bytes that are not UTF-8 become U+FFFD. */
export function readTextFile (path: string, flag: string): TextFile {
  const refuse = (reason: string): Problem =>
    new Problem('TURBO_DOCTOR_FILE', `The file ${path} ${reason}`, `Give ${flag} the path of a text file that you can read`)
  let bytes
  try {
    bytes = statSync(path).size > maxSize ? undefined : readFileSync(path)
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException
    throw refuse(code === 'ENOENT' ? 'does not exist' : code === 'EISDIR' ? 'is a folder' : `cannot be read (${code})`)
  }
  if (bytes === undefined) throw refuse('is larger than 1 MiB')

  // With no mark, the zero half of an ASCII character shows UTF-16 and its order.
  const start = bytes.toString('hex', 0, 4)
  const encoding = /^(fffe|..00)/.test(start) ? 'utf-16le' : /^(feff|00)/.test(start) ? 'utf-16be' : 'utf-8'
  const text = new TextDecoder(encoding).decode(bytes)
  if (text.includes('\0')) throw refuse('is not text in UTF-8 or UTF-16')
  return { text, savedAs: encoding !== 'utf-8' ? 'UTF-16' : start.startsWith('efbbbf') ? 'UTF-8 with a byte-order mark' : undefined }
}

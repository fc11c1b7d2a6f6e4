import { accessSync, constants } from 'node:fs'
import { delimiter, join } from 'node:path'

/** The first of `candidates` (names on PATH, or whole paths) that can be run. */
export function findProgram (candidates) {
  const folders = (process.env.PATH ?? '').split(delimiter)
  const paths = candidates.flatMap((name) => /[\\/]/.test(name) ? name : folders.map((folder) => join(folder, name)))
  return paths.find((path) => {
    try {
      accessSync(path, constants.X_OK)
      return true
    } catch {
      return false
    }
  })
}

/** Options for a test that needs a program. Without it the test is skipped and says why; under CI it fails. */
export function needs (program, advice) {
  if (program) return {}
  if (process.env.CI) throw new Error(advice)
  return { skip: advice }
}

import { openAsBlob } from 'node:fs'

/** Gives a `File` that reads from the disk as it is asked. */
export async function diskFile (path: string, name: string, type: string): Promise<File> {
  return fileOf(await openAsBlob(path), name, { type })
}

/**
 * Node aborts the process when a worker thread reads a blob that lies on the disk. It guards against that with a mark
 * that makes `postMessage()` throw, but a `File` that is made of the blob does not inherit the mark.
 */
export function fileOf (content: Blob, name: string, options: { type: string, lastModified?: number }): File {
  const file = new File([content], name, options)
  const mark = Object.getOwnPropertySymbols(content).find(({ description }) => description === 'kNotCloneable')
  if (mark) Reflect.set(file, mark, Reflect.get(content, mark))
  return file
}

// Turbo sends a form with fetch, and drops an answer that is neither a page nor streams. A file is saved instead, as
// the browser would save it without Turbo.
import type { FetchResponse } from '../turbo.js'

/** With no file name, these are for Turbo or for the app's own code to read. */
const notAFile = /^(?:$|text\/(?:html|plain|javascript|event-stream|vnd\.turbo-stream)|[^;]*[/+](?:json|xml)\s*(?:;|$))/i

/** How long the browser is given to take the file, in milliseconds. */
const patience = 60000

export function isFile ({ response: { status, headers }, contentType }: FetchResponse): boolean {
  if (status < 200 || status > 203) return false
  const disposition = headers.get('content-disposition') ?? ''
  const isNamed = /filename/i.test(disposition) && !/html/i.test(contentType ?? '')
  return /^attachment/i.test(disposition) || isNamed || !notAFile.test(contentType ?? '')
}

export async function download (response: Response): Promise<void> {
  const href = URL.createObjectURL(await response.blob())
  // Turbo does not see the click on a link that is not in the page.
  Object.assign(document.createElement('a'), { href, download: fileName(response) }).click()
  setTimeout(() => URL.revokeObjectURL(href), patience)
}

/** The browser takes out of it whatever its file system forbids. */
function fileName ({ headers, url }: Response): string {
  const parameters = new Map<string, string>()
  const parameter = /;\s*([\w*]+)\s*=\s*(?:"((?:\\.|[^"\\])*)"|([^;]*))/g
  for (const [, name, quoted, bare] of (headers.get('content-disposition') ?? '').matchAll(parameter)) {
    parameters.set(name!.toLowerCase(), quoted?.replace(/\\(.)/g, '$1') ?? bare!.trim())
  }
  const extended = parameters.get('filename*')?.replace(/^[^']*'[^']*'/, '')
  return decode(extended || parameters.get('filename') || new URL(url).pathname.split('/').pop() || 'download')
}

/** A name comes as bytes or as their `%` codes, in UTF-8 or else in Latin-1. */
function decode (name: string): string {
  const latin1 = name.replace(/%([\da-f]{2})/gi, (_code, hex: string) => String.fromCharCode(parseInt(hex, 16)))
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(Uint8Array.from(latin1, (byte) => byte.charCodeAt(0)))
  } catch {
    return latin1
  }
}

import { isTemporary } from '../requests/fetch-streams.js'
import { noteNextRequestIds } from '../requests/navigations.js'
import { turbo } from '../turbo.js'

export interface Fresh {
  response: Response
  /** There is none if the answer is not HTML. */
  page: Document | undefined
}

/** How long the app has to answer, in milliseconds. */
const patience = 30000

/** Asks for a page as Turbo would. It gives nothing if the app cannot answer now, as one that is restarting may not. */
export async function fetchFresh (url: string, frameId?: string): Promise<Fresh | undefined> {
  const headers = { accept: 'text/html, application/xhtml+xml', ...frameId && { 'turbo-frame': frameId } }
  try {
    noteNextRequestIds()
    const response = await turbo().fetch(url, { headers, cache: 'no-cache', signal: AbortSignal.timeout(patience) })
    const text = await response.text()
    if (isTemporary(response)) return undefined
    const isHtml = /^(?:text\/html|application\/xhtml)/.test(response.headers.get('content-type') ?? '')
    return { response, page: isHtml ? new DOMParser().parseFromString(text, 'text/html') : undefined }
  } catch {
    return undefined
  }
}

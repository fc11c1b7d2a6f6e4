// The request of stream.fetch().
import { turbo } from '../turbo.js'

const streamType = 'text/vnd.turbo-stream.html'

/** How long the app has to answer, in milliseconds. */
const patience = 30000

/** Whether an answer says that the app cannot answer now, as one that is restarting may not. */
export const isTemporary = ({ status }: Response): boolean => status >= 500 || status === 408 || status === 429

/** Gives the streams that the app has for this visitor, which may be none; or nothing, if it could not answer. */
export async function fetchStreams (url: string): Promise<string | undefined> {
  if (new URL(url, location.href).origin !== location.origin) {
    console.warn(`stream.fetch() asks the page's own origin only, and not ${url}`)
    return ''
  }
  try {
    const response = await turbo().fetch(url, {
      headers: { accept: streamType },
      // A redirect to another origin fails too.
      mode: 'same-origin',
      cache: 'no-cache',
      signal: AbortSignal.timeout(patience)
    })
    const text = await response.text()
    if (isTemporary(response)) return undefined
    if (!response.ok || text === '') return ''
    if (response.headers.get('content-type')?.startsWith(streamType)) return text
    // After a redirect it is most likely the sign-in page.
    if (!response.redirected) console.warn(`stream.fetch() expected streams from ${url}; answer with reply.turboStream()`)
    return ''
  } catch {
    return undefined
  }
}

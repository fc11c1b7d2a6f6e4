import { backoff, sleep } from './backoff.js'
import { turbo } from './turbo.js'
import { keepTypedInput } from './typed-input.js'

/** `lost`: updates may have been missed. `stale`: the page's topic list is no longer accepted. */
type Reason = 'lost' | 'stale'

// The note outlives a full reload, which a refresh can turn into.
let notes: Record<string, string> = {}
try {
  notes = sessionStorage
} catch {
  // Storage is blocked, so the note lasts as long as the page.
}

let refreshing = false

/** Refreshes the page by morphing when a problem begins, and not again until it has been seen to end. */
export function refreshOnce (reason: Reason, present: boolean): void {
  const key = `turbo-live-${reason}`
  if (!present) {
    delete notes[key]
  } else if (!notes[key] && !refreshing) {
    refreshing = true
    void refresh(() => { notes[key] = '1' }).finally(() => { refreshing = false })
  }
}

/** Turbo's own refresh would swap the page for an error, and an app that has just restarted may well give one. */
async function refresh (onRefresh: () => void): Promise<void> {
  const { body } = document
  for (let failures = 0; body === document.body; await sleep(backoff(failures++))) {
    try {
      const { href } = location
      const response = await fetch(href, { headers: { accept: 'text/html' }, cache: 'no-cache', signal: AbortSignal.timeout(30000) })
      const { status: statusCode, redirected } = response
      const responseHTML = await response.text()
      const isWanted = body === document.body && href === location.href && !turbo().navigator.currentVisit
      if (statusCode >= 500 || statusCode === 429 || !isWanted) continue

      onRefresh()
      // A page that only a POST leads to cannot be refreshed, and is better left as it is.
      if (!response.headers.get('content-type')?.includes('html')) return
      keepTypedInput()
      return turbo().visit(redirected ? response.url : href, {
        action: 'replace',
        shouldCacheSnapshot: false,
        refresh: { method: 'morph', scroll: 'preserve' },
        response: { statusCode, responseHTML }
      })
    } catch {
      // The app is out of reach for now.
    }
  }
}

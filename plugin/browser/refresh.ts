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

/** Refreshes the page by morphing when a problem begins, and not again until it has been seen to end. */
export function refreshOnce (reason: Reason, present: boolean): void {
  const key = `turbo-live-${reason}`
  if (!present) {
    delete notes[key]
  } else if (!notes[key] && !turbo().navigator.currentVisit) {
    notes[key] = '1'
    render('<turbo-stream action="refresh" method="morph" scroll="preserve"></turbo-stream>')
  }
}

/** Applies an update. Anything but streams, such as an API's JSON on the same topic, is not for the page. */
export function render (data: string): void {
  if (!/^\s*(<!--[^]*?-->\s*)?<turbo-stream/i.test(data)) return
  if (data.includes('action="refresh"')) keepTypedInput()
  turbo().renderStreamMessage(data)
}

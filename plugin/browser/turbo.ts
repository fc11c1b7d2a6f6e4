interface Turbo {
  renderStreamMessage (markup: string): void
  visit (url: string, options: object): void
  cache: { clear (): void }
  navigator: { currentVisit?: object }
  session: { recentRequests: Set<string> }
}

/** Turbo is the page's own, loaded by `turboScripts()` or by the app's bundle. */
export const turbo = (): Turbo => (window as unknown as { Turbo: Turbo }).Turbo

export function dispatch (target: EventTarget, name: string, detail?: object): void {
  target.dispatchEvent(new CustomEvent(`turbo:${name}`, { bubbles: true, detail }))
}

let latest = 0

/** The page's own clock, in milliseconds. No two readings are equal, so they always tell which thing came first. */
export function now (): number {
  return latest = Math.max(performance.now(), latest + 0.001)
}

export const sleep = (milliseconds: number): Promise<void> =>
  new Promise((resolve) => setTimeout(resolve, milliseconds))

/** Waits as Turbo does before it renders, so that whatever it had queued before has been rendered after. */
export const nextRepaint = (): Promise<unknown> =>
  document.visibilityState === 'hidden' ? sleep(0) : new Promise(requestAnimationFrame)

/** How long to wait after so many failures, in milliseconds. The jitter keeps all pages from returning at once. */
export const backoff = (failures: number): number =>
  Math.min(400 * 2 ** failures, 15000) * (0.25 + Math.random() * 0.75)

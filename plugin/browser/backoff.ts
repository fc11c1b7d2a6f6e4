export const sleep = (milliseconds: number): Promise<void> =>
  new Promise((resolve) => setTimeout(resolve, milliseconds))

/** How long to wait after so many failures, in milliseconds. The jitter keeps all pages from returning at once. */
export const backoff = (failures: number): number =>
  Math.min(400 * 2 ** failures, 15000) * (0.25 + Math.random() * 0.75)

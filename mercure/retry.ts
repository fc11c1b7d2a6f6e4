import type { HubResponse } from './transport.js'

/** How long to wait before another try, in milliseconds. The jitter keeps many waiters from returning at once. */
export function backoff (tries: number, longest = 1000): number {
  return Math.min(100 * 2 ** tries, longest) * (0.5 + Math.random() / 2)
}

/** The wait that an answer asks for, in milliseconds. */
export function retryAfter ({ headers }: HubResponse): number {
  const value = String(headers['retry-after']).trim()
  return (/^\d+$/.test(value) ? Number(value) * 1000 : Date.parse(value) - Date.now()) || 0
}

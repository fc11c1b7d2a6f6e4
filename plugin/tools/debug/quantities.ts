import { html, type Html } from '../../html/html.js'

export const count = (number: number, noun: string): string => `${number} ${noun}${number === 1 ? '' : 's'}`

export const milliseconds = (time: number): string => `${time.toFixed(time < 100 ? 1 : 0)} ms`

export function size (bytes: number): string {
  if (bytes < 1024) return `${bytes} B`
  return bytes < 1024 ** 2 ? `${(bytes / 1024).toFixed(1)} KiB` : `${(bytes / 1024 ** 2).toFixed(1)} MiB`
}

/** The time of day on the server. */
export const clock = (time: Date): Html =>
  html`<time class="quiet" datetime="${time.toISOString()}">${time.toTimeString().slice(0, 8)}</time>`

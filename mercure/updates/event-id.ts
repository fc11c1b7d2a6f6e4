import { randomUUID } from 'node:crypto'

let prefixTime = 0
let prefix = ''

/** Makes a version 7 UUID, as the official hub does. */
export function newEventId (): string {
  const now = Date.now()
  if (now !== prefixTime) {
    const hex = now.toString(16).padStart(12, '0')
    prefix = `urn:uuid:${hex.slice(0, 8)}-${hex.slice(8)}-7`
    prefixTime = now
  }
  return prefix + randomUUID().slice(15)
}

import { controlCharacter, quote } from './topics.js'

/** Node writes each character of a header as one byte, so UTF-8 goes in byte by byte. */
export const toHeaderText = (text: string): string => Buffer.from(text).toString('latin1')
export const fromHeaderText = (text: string): string => Buffer.from(text, 'latin1').toString()

/** The `Link` header value by which clients find a hub. */
export function discoveryLink (url: string, lastEventId?: string): string {
  const link = `<${url}>; rel="mercure"`
  if (lastEventId === undefined) return link
  if (typeof lastEventId !== 'string' || controlCharacter(lastEventId)) {
    throw new TypeError(`lastEventId must be the id of an update; found ${quote(lastEventId)}`)
  }
  return `${link}; last-event-id="${toHeaderText(lastEventId.replace(/["\\]/g, '\\$&'))}"`
}

export function linkCursor (link: string): string | undefined {
  const quoted = /;\s*last-event-id="((?:[^"\\]|\\.)*)"/.exec(link)?.[1]
  return quoted && fromHeaderText(quoted.replace(/\\(.)/g, '$1'))
}

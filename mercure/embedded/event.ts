import type { Update } from '../updates/update.js'

/** An update, encoded once for all subscribers and for the history. */
export interface HubEvent {
  /** Counts up from 1. */
  readonly sequence: number
  /** What a shared log knows it by, beside its number. */
  readonly stamp: string | undefined
  readonly id: string
  readonly topics: readonly string[]
  readonly private: boolean
  readonly bytes: Buffer
}

/** The fields of an update. The hub's own have a type and topics that no `Update` may, or no topics. */
export type EventFields = Pick<Update, 'topics' | 'data' | 'private'> & Partial<Pick<Update, 'id' | 'type' | 'retry'>>

/**
 * Every line of the data is a field of its own, and `Update` admits no line break elsewhere, so nothing can forge an
 * event.
 */
export function encodeEvent ({ data, type, retry }: EventFields, id: string): Buffer {
  const head = `id: ${id}\n${type === undefined ? '' : `event: ${type}\n`}${retry === undefined ? '' : `retry: ${retry}\n`}`
  const text = `${head}data: ${data.replace(/\r\n?|\n/g, '\ndata: ')}\n\n`
  // A slice of Node's shared pool would keep the whole slab alive for as long as the history keeps the event.
  const bytes = Buffer.allocUnsafeSlow(Buffer.byteLength(text))
  bytes.write(text)
  return bytes
}

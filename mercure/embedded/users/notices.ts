import { newEventId } from '../../updates/event-id.js'
import type { EventFields } from '../event.js'

/** What the hubs on one log tell each other through it. A kind that a release does not know is passed over. */
export type NoticeKind = 'disconnect' | 'presence' | 'lease-ended'

/** Adds a notice to the log, and resolves once this process has heard it. */
export type SendNotice = (kind: NoticeKind, body: object) => Promise<unknown>

/** A notice has no topic. So no publisher can forge one, and no subscriber is sent one. */
export function noticeFor (kind: NoticeKind, body: object): EventFields {
  return { topics: [], type: kind, data: JSON.stringify(body), private: true, id: newEventId() }
}

export const isNotice = ({ topics }: EventFields): boolean => topics.length === 0

import { MercureError } from '../../mercure/errors.js'
import { encodeTopicPart, forbiddenCharacter, isReservedTopic, percentEncode } from '../../mercure/updates/topics.js'

/** What a page subscribes to and a broadcast goes to: a string, or parts such as `['board', 7]`. Never a pattern. */
export type Topic = string | ReadonlyArray<string | number | bigint>

const escaped = 'urn:literal:'
const maxLength = 1024

/**
 * The Mercure topic that stands for a broadcast's topic, for use with a hub.
 *
 * @example
 * topicName(['board', 7])        // 'board/7'
 * topicName(['user', 'a/b'])     // 'user/a%2Fb'
 */
export function topicName (topic: Topic): string {
  const text: unknown = Array.isArray(topic) ? topic.map(encodeTopicPart).join('/') : topic
  if (typeof text !== 'string' || text === '') {
    throw new MercureError('MERCURE_INVALID_TOPIC', `A topic is a string or a list of parts, and is not empty; found ${text === '' ? 'an empty one' : text === null ? 'null' : typeof text}`, {
      hint: "Write it as ['board', board.id]"
    })
  }
  // Text that a hub would read as a pattern, or refuse, is escaped whole, so that two topics never share a name.
  const isPlain = text !== '*' && !/[{}]/.test(text) && !text.startsWith(escaped) && !forbiddenCharacter(text) && !isReservedTopic(text)
  const name = isPlain ? text.toWellFormed() : escaped + percentEncode(text)
  if (name.length <= maxLength) return name
  throw new MercureError('MERCURE_INVALID_TOPIC', `A topic is ${name.length} characters long, and the limit is ${maxLength}`, {
    hint: 'Name the record by its id'
  })
}

/** A topic that has this name: its parts, if it can be written as several, and else its text. */
export function topicOfName (name: string): string | string[] {
  if (name.startsWith(escaped)) return decodeURIComponent(name.slice(escaped.length))
  try {
    const parts = name.split('/').map(decodeURIComponent)
    return parts.length > 1 && topicName(parts) === name ? parts : name
  } catch {
    return name
  }
}

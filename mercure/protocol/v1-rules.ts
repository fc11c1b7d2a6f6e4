// What protocol 1.0 forbids and 0.x admits.
import { MercureError } from '../errors.js'
import { forbiddenCharacter, isReservedTopic, quote } from '../updates/topics.js'
import type { Update } from '../updates/update.js'

const invalidTopic = (topic: string, fault: string): MercureError =>
  new MercureError('MERCURE_INVALID_TOPIC', `Topic ${quote(topic)} ${fault}`, {
    hint: "Use another topic; put a user's text in one with the topic`...` tag, after a prefix such as /rooms/"
  })

export function checkMatcher (value: string): void {
  const forbidden = forbiddenCharacter(value)
  if (forbidden) throw invalidTopic(value, `has ${forbidden}, which protocol 1.0 forbids`)
}

export function checkUpdate ({ topics, id = '', type = '' }: Update, hubPath?: string): void {
  for (const topic of topics) {
    checkMatcher(topic)
    if (isReservedTopic(topic, hubPath)) throw invalidTopic(topic, "is reserved on protocol 1.0, where it resolves to the hub's own path")
  }
  const forbidden = forbiddenCharacter(id + type)
  if (forbidden) {
    throw new MercureError('MERCURE_INVALID_UPDATE', `The id or type of an update has ${forbidden}, which protocol 1.0 forbids`)
  }
}

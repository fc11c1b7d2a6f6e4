import { createHmac, timingSafeEqual } from 'node:crypto'
import type { Topic } from './topic-name.js'

/** What a page may subscribe to. It travels signed in the page, and is traded for short-lived tokens. */
export interface TopicList {
  hub: string
  topics: readonly Topic[]
  /** It grants nothing, so only public updates arrive. */
  public: boolean
}

export type Key = string | Uint8Array

export type Reading =
  | { valid: true, list: TopicList, isFor (user: string | undefined): boolean }
  | { valid: false, reason: 'expired' | 'not signed with this secret' }

const mac = (key: Key, text: string): string => createHmac('sha256', key).update(text).digest('base64url')

// The page holds a tag and not the user's id, which may be a secret of its own, such as a session's.
const userTag = (key: Key, user: string): string => mac(key, `user ${user}`).slice(0, 22)

/** Gives `body.time.signature`. The page script compares bodies to tell whether a new page wants the same. */
export function signTopicList (list: TopicList, user: string | undefined, key: Key): string {
  const topics = list.topics.map((topic) => typeof topic === 'string' ? topic : topic.map((part) => typeof part === 'bigint' ? String(part) : part))
  const body = JSON.stringify([list.hub, topics, list.public ? 1 : 0, user === undefined ? '' : userTag(key, user)])
  const text = `${Buffer.from(body).toString('base64url')}.${Date.now().toString(36)}`
  return `${text}.${mac(key, `topics ${text}`)}`
}

/** `maxAge` is in seconds. */
export function readTopicList (signed: string, keys: readonly Key[], maxAge: number): Reading {
  const [body = '', time = '', signature = ''] = signed.split('.')
  const given = Buffer.from(signature)
  const key = keys.find((key) => {
    const expected = Buffer.from(mac(key, `topics ${body}.${time}`))
    return expected.length === given.length && timingSafeEqual(expected, given)
  })
  if (key === undefined) return { valid: false, reason: 'not signed with this secret' }
  if (Date.now() - parseInt(time, 36) > maxAge * 1000) return { valid: false, reason: 'expired' }

  const [hub, topics, isPublic, tag] = JSON.parse(Buffer.from(body, 'base64url').toString()) as [string, Topic[], number, string]
  return {
    valid: true,
    list: { hub, topics, public: isPublic === 1 },
    // What was rendered for nobody is anybody's, who could get it by signing out.
    isFor: (user) => tag === '' || (user !== undefined && tag === userTag(key, user))
  }
}

import { createHmac } from 'node:crypto'
import { isSameSecret } from '../../mercure/auth/same-secret.js'
import { detached } from '../../mercure/memory/detached.js'
import type { Topic } from '../hubs/topic-name.js'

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
  | { valid: false, reason: 'expired' | 'not signed with this secret', signedAt: number }

const mac = (key: Key, text: string): string => createHmac('sha256', key).update(text).digest('base64url')

/** A user's tag is the same in each page, so those of the latest users are kept. An id can be as long as a token. */
const tagLimits = { users: 5000, idLength: 200 }
const tags = new Map<string, { key: Key, tag: string }>()

// The page holds a tag and not the user's id, which may be a secret of its own, such as a session's.
function userTag (key: Key, user: string): string {
  const known = tags.get(user)
  if (known?.key === key) return known.tag
  const tag = mac(key, `user ${user}`).slice(0, 22)
  if (tags.size >= tagLimits.users) tags.clear()
  // The id may have been cut from a request's headers, all of which it would keep in memory.
  if (user.length <= tagLimits.idLength) tags.set(detached(user), { key, tag })
  return tag
}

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
  const signedAt = parseInt(time, 36)
  const given = Buffer.from(signature)
  const key = keys.find((key) => isSameSecret(given, Buffer.from(mac(key, `topics ${body}.${time}`))))
  if (key === undefined) return { valid: false, reason: 'not signed with this secret', signedAt }
  if (Date.now() - signedAt > maxAge * 1000) return { valid: false, reason: 'expired', signedAt }

  const [hub, topics, isPublic, tag] = JSON.parse(Buffer.from(body, 'base64url').toString()) as [string, Topic[], number, string]
  return {
    valid: true,
    list: { hub, topics, public: isPublic === 1 },
    // What was rendered for nobody is anybody's, who could get it by signing out.
    isFor: (user) => tag === '' || (user !== undefined && tag === userTag(key, user))
  }
}

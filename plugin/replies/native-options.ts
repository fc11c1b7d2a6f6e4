import type { FastifyReply } from 'fastify'
import { describe, isPlainObject, textOf } from '../html/text.js'
import { assertKnownOptions } from '../known-options.js'

type Param = string | number | bigint | boolean | null | undefined

/** What a redirect that is meant for a Hotwire Native app can carry with it. */
export interface NativeRedirectOptions {
  /** A message. A native app finds it in the query; any other client gets it as a flash message of type `notice`. */
  notice?: string
  /** More of the query, for a native app only. A list repeats its name. */
  params?: Readonly<Record<string, Param | readonly Param[]>>
}

/** It is made for every client, so that a mistake shows in a browser too. */
export function nativeQuery (owner: string, options: NativeRedirectOptions): string {
  assertKnownOptions(owner, options, ['notice', 'params'])
  const { notice, params = {} } = options
  if (notice != null && typeof notice !== 'string') throw new TypeError(`The notice of ${owner} is text, not ${describe(notice)}`)
  if (!isPlainObject(params)) throw new TypeError(`The params of ${owner} are an object of names and values, not ${describe(params)}`)

  const pairs = Object.entries(notice ? { ...params, notice } : params).flatMap(([name, values]) =>
    [values].flat().filter((value) => value != null).map((value) => `${encode(name)}=${encode(paramText(name, value))}`))
  return pairs.length > 0 ? `?${pairs.join('&')}` : ''
}

// A space becomes %20, because not every URL parser reads a + as one.
const encode = (text: string): string => encodeURIComponent(text.toWellFormed())

function paramText (name: string, value: unknown): string {
  const text = value instanceof Date ? value.toISOString() : textOf(value)
  if (text !== undefined) return text
  throw new TypeError(`params.${name} goes into a URL, so it cannot be ${describe(value)}; give text, a number or a list of them`)
}

export function withNotice (reply: FastifyReply, notice: string | undefined): FastifyReply {
  if (!notice) return reply
  const request = reply.request as { flash?: (type: string, message: string) => unknown }
  // What the notice tells of has happened, so the redirect goes on without it.
  if (typeof request.flash === 'function') request.flash('notice', notice)
  else reply.log.warn({ code: 'TURBO_NOTICE_NOT_SHOWN' }, 'A browser gets a notice as a flash message, and this route has no request.flash(); register @fastify/flash')
  return reply
}

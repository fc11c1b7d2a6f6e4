import type { FastifyReply } from 'fastify'
import { assertKnownOptions } from '../known-options.js'
import { listStreams } from '../streams/markup.js'
import type { Streams } from '../streams/stream.js'
import type { Views } from '../views/views.js'
import { broadcastMarkup } from './broadcast-markup.js'
import type { Draft } from './broadcaster.js'
import type { Hubs } from './hubs.js'
import type { HubChoice } from './mercure-replies.js'
import { type Topic, topicName } from './topic-name.js'

export interface BroadcastOptions extends HubChoice {
  /** Lets anyone who knows the topic read it, with no grant. */
  public?: boolean
  /** Skips the tab that sent the request. */
  toOthers?: boolean
  /** The `request.turbo.requestId` of the sender, for a broadcast that is not made through its reply. */
  requestId?: string
}

const optionNames = ['hub', 'public', 'toOthers', 'requestId']

export interface StreamBroadcast {
  topic: Topic
  streams: Streams
  options?: BroadcastOptions
  reply?: FastifyReply
}

/** Checks a broadcast of streams. One with no streams gives nothing. */
export function draftBroadcast (
  hubs: Hubs,
  views: Views,
  { topic, streams, options = {}, reply }: StreamBroadcast
): Draft | undefined {
  assertKnownOptions('broadcast()', options, optionNames)
  const draft = { hub: hubs.find(options.hub), topics: [topicName(topic)], private: options.public !== true }
  const list = listStreams(streams)
  // The header is the client's own text, and goes to every subscriber.
  const claimed = options.requestId ?? reply?.request.headers['x-turbo-request-id']
  const requestId = typeof claimed === 'string' && /^[\w.:-]{1,128}$/.test(claimed) ? claimed : undefined
  const sender = { requestId, toOthers: options.toOthers === true }
  return list.length === 0 ? undefined : { render: () => ({ kind: 'streams', ...broadcastMarkup(list, sender, views) }), ...draft }
}

import './register.js'

export type { MercureRouteOptions } from './api-resources.js'
export type { BroadcastOptions } from './broadcast.js'
export type { BroadcastMessage } from './broadcaster.js'
export type { MercureOptions } from './hubs.js'
export type { Broadcast, DefineResource, FlushBroadcasts, GetHub, WithoutBroadcasts } from './live-helpers.js'
export type { Resource, ResourceOptions } from './resource.js'
export { type Topic, topicName } from './topic-name.js'

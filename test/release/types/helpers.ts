// The helpers that need no request, with broadcasts and resources.
import { Eta } from 'eta'
import type { FastifyReply, FastifyRequest } from 'fastify'
import {
  type Broadcast,
  type BroadcastMessage,
  type BroadcastOptions,
  createHelpers,
  type DefineResource,
  type FlushBroadcasts,
  type GetHub,
  type Helpers,
  type HelpersOptions,
  type Path,
  type Render,
  type RenderStreams,
  type Resource,
  type ResourceOptions,
  stream,
  type Streams,
  type Topic,
  topicName,
  type WithoutBroadcasts
} from 'fastify-turbo'
import { type MercureHub, MockHub } from 'fastify-turbo/mercure'
import { is } from './is.js'

const options: HelpersOptions = {
  views: 'views',
  eta: new Eta(),
  render: (name) => name,
  paths: { task: '/tasks/:id' },
  hub: new MockHub(),
  broadcasts: { debounce: 0 },
  onBroadcastError: () => {}
}
const helpers: Helpers = createHelpers(options)

const render: Render = helpers.render
const renderStreams: RenderStreams = helpers.renderStreams
const path: Path = helpers.path
const hub: GetHub = helpers.hub
is<Promise<string>>(render('row', { id: 7 }))
is<Promise<string>>(renderStreams(stream.refresh()))
is<string>(path('task', { id: 7 }))
is<MercureHub[]>([hub(), hub('partners')])

const broadcast: Broadcast = helpers.broadcast
const withoutBroadcasts: WithoutBroadcasts = helpers.withoutBroadcasts
const flushBroadcasts: FlushBroadcasts = helpers.flushBroadcasts
const topic: Topic = ['board', 7, 7n]
const sending: BroadcastOptions = { hub: 'partners', public: true, toOthers: true, requestId: 'id' }
is<string>(topicName('news'))
is<Promise<void>>(broadcast(topic, stream.refresh(), sending))
is<Promise<number>>(withoutBroadcasts(async () => 7))
is<Promise<void>>(flushBroadcasts())

interface Task { id: number, board: number }
const shown: ResourceOptions<Task> = {
  topic: (task) => ['board', task.board],
  name: 'task',
  partial: 'row',
  target: (task) => `board_${task.board}`,
  insert: 'prepend',
  morph: true,
  id: (task) => `row_${task.id}`,
  data: (task) => ({ task }),
  refresh: { method: 'morph' },
  hub: 'partners',
  public: true
}
const resource: DefineResource = helpers.resource
const tasks: Resource<Task> = resource(shown)
is<Resource<Record<string, unknown>>>(resource({ topic: 'all', target: 'list', insert: 'append', refresh: true }))

declare const task: Task
declare const reply: FastifyReply
is<Streams>([tasks.created(task, { reply, toOthers: true, requestId: 'id' }), tasks.updated(task), tasks.removed(task)])

declare const message: BroadcastMessage
is<Array<BroadcastMessage['outcome']>>(['published', 'failed', 'withheld', 'suppressed'])
is<Array<string | undefined>>([message.hub, message.id, message.reason])
is<readonly string[] | undefined>(message.topics)
is<boolean | undefined>(message.private)
is<unknown>(message.error)
is<FastifyRequest | undefined>(message.request)
is<number>(message.duration)

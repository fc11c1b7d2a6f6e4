import type { FastifyInstance, FastifyReply } from 'fastify'
import { defineForm, field, html, htmlAttributes, partial, raw, stream, type Streams } from 'fastify-turbo'
import { assertFrame, assertStream } from 'fastify-turbo/testing'

declare const fastify: FastifyInstance
declare const reply: FastifyReply

class Task {
  id = 7
}

const streams: Streams = [partial('added'), html`${stream.remove(new Task())}`, raw('')]
reply.broadcast('cart', streams, { immediate: true }).turboStream(streams)
// @ts-expect-error A plain string is text.
reply.turboStream('<turbo-stream></turbo-stream>')
// @ts-expect-error A number is no target.
stream.remove(7)

const attributes = { class: ['a', { b: true }], data: { ids: [1] }, aria: { busy: false } }
stream.remove('a', { attributes })
htmlAttributes(attributes)
defineForm({ attr: attributes, fields: { title: field.text({ attr: attributes }) } })

fastify.turbo.resource<Task>({ name: 'task', topic: 'board', template: 'tasks/streams' }).created(new Task(), { immediate: true })
reply.recedeOrRedirect('/', { notice: 'Saved', params: { tag: ['a', 1] } })
assertFrame('', new Task())
assertFrame('', { id: 'a', loading: 'lazy' })
assertStream('', { target: new Task() })

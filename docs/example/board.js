import { partial, stream } from 'fastify-turbo'
import { taskForm } from './task-form.js'
import { votes } from './votes.js'

export async function board (app, { store, whoIsOnline }) {
  const tasks = app.turbo.resource({
    name: 'task',
    topic: 'board',
    target: 'tasks',
    partial: 'task',
    morph: true,
    version: (task) => task.version,
    order: (task) => task.id
  })
  const find = (request) => store.find(request.params.id) ?? Promise.reject(Object.assign(new Error('No such task'), { statusCode: 404 }))

  // The sender gets a change in the reply, and everyone else in a broadcast.
  function answer (reply, change, task, message, ...more) {
    reply.request.flash('success', message)
    const streams = change(task, { reply, toOthers: true })
    return reply.request.turbo.acceptsStream ? reply.turboStream([streams, more]) : reply.redirectToRoute('board')
  }

  // This stands for a background job. It broadcasts to its owner's topic, so nobody else is told.
  function remindLater ({ session }, task, seconds) {
    const reminder = stream.append('notices', partial('notice', { task }))
    setTimeout(() => app.turbo.broadcast(['user', session.user.id], reminder), seconds * 1000).unref()
  }

  const showBoard = async (request, reply) => reply.handleForm(taskForm, {
    view: 'board',
    context: { tasks: store.all(), online: await whoIsOnline() },
    render: (_data, form) => request.turbo.acceptsStream && stream.update('new', partial('new', { form })),
    async onSuccess (data, form) {
      const task = await store.add(data)
      if (form.get('remind')) remindLater(request, task, form.get('delay'))
      const emptyForm = partial('new', { form: await app.createForm(taskForm), focus: true })
      return answer(reply, tasks.created, task, 'Task added.', stream.update('new', emptyForm))
    }
  })
  app.get('/', { config: { name: 'board' } }, showBoard)
  app.post('/', showBoard)

  app.route({
    method: ['GET', 'POST'],
    url: '/tasks/:id/edit',
    config: { name: 'edit' },
    async handler (request, reply) {
      const task = await find(request)
      return reply.handleForm(taskForm, {
        initial: task,
        key: task.id,
        view: 'edit',
        context: { task },
        async onSuccess (data, form) {
          const saved = await store.update(task.id, data)
          if (form.get('remind')) remindLater(request, saved, form.get('delay'))
          return answer(reply, tasks.updated, saved, 'Task saved.', stream.closeDialog())
        }
      })
    }
  })

  app.delete('/tasks/:id', { config: { name: 'task' } }, async (request, reply) => {
    const task = await find(request)
    store.remove(task.id)
    return answer(reply, tasks.removed, task, 'Task deleted.')
  })

  app.get('/tasks/:id/attachment', { config: { name: 'attachment' } }, async (request, reply) => {
    const { id, fileName } = await find(request)
    if (fileName === null) return reply.callNotFound()
    const name = Buffer.from(fileName).toString('hex').replace(/../g, '%$&')
    return reply.header('content-disposition', `attachment; filename*=UTF-8''${name}`).send(store.file(id))
  })

  // This plugin knows nothing of Turbo. The formatter gives it streams from outside.
  await app.register(votes, { prefix: '/votes', count: store.vote })
  app.streamFormatter('POST /votes/:id', async ({ request, reply }) =>
    tasks.updated(await find(request), { reply, toOthers: true }))
}

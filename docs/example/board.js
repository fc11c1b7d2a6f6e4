import { partial, stream } from 'fastify-turbo'
import { taskForm } from './task-form.js'
import { votes } from './votes.js'

export async function board (app, { store, whoIsOnline }) {
  const tasks = app.turbo.resource({ name: 'task', topic: 'board', target: 'tasks', partial: 'task' })
  const find = (request) => store.find(request.params.id) ?? Promise.reject(Object.assign(new Error('No such task'), { statusCode: 404 }))

  // The sender gets a change in the reply, and everyone else in a broadcast.
  function answer (reply, change, task, message, ...more) {
    reply.request.flash('success', message)
    const streams = change(task, { reply, toOthers: true })
    return reply.request.turbo.acceptsStream ? reply.turboStream([streams, more]) : reply.redirectToRoute('board')
  }

  // A background job, whose end only its owner hears of.
  function remindLater ({ session }, task) {
    const reminder = stream.append('notices', partial('notice', { task }))
    setTimeout(() => app.turbo.broadcast(['user', session.user.id], reminder), 3000).unref()
  }

  const showBoard = async (request, reply) => reply.handleForm(taskForm, {
    view: 'board',
    context: { tasks: store.all(), online: whoIsOnline() },
    render: (_data, form) => request.turbo.acceptsStream && stream.update('new', partial('new', { form })),
    async onSuccess (data, form) {
      const task = await store.add(data)
      if (form.get('remind')) remindLater(request, task)
      const emptyForm = stream.update('new', partial('new', { form: app.createForm(taskForm), focus: true }))
      return answer(reply, tasks.created, task, 'Task added.', emptyForm)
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
          if (form.get('remind')) remindLater(request, saved)
          return answer(reply, tasks.updated, saved, 'Task saved.')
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
  app.streamFormatter('POST /votes/:id', async ({ request, reply }) => {
    const votes = stream.update(`votes_${request.params.id}`, (await find(request)).votes)
    reply.broadcast('board', votes, { toOthers: true })
    return votes
  })
}

// An app that declares its routes.
import type { FastifyInstance, FastifyReply } from 'fastify'
import { createHelpers, type Path, type View } from 'fastify-turbo'

declare module 'fastify-turbo' {
  interface TurboRoutes {
    tasks: object
    task: { id: number }
    archive: { year?: number }
    file: { '*': string }
  }
}

interface Task { id: number, title: string }
declare const task: Task
declare const app: FastifyInstance
declare const reply: FastifyReply
const { path, url } = app.turbo

path('tasks')
path('tasks', { page: 2 })
path('task', task)
path('task', { id: 7, tag: ['a', 'b'], '#': 'notes' })
path('archive')
path('file', { '*': 'a/b' })
path(task.id ? 'task' : 'tasks', { id: 7 })
// @ts-expect-error there is no such route
path('taks', { id: 7 })
// @ts-expect-error the parameters are missing
path('task')
// @ts-expect-error a parameter is missing
path('task', { tab: 'notes' })
// @ts-expect-error a parameter has the wrong type
path('task', { id: '7' })
// @ts-expect-error an optional parameter has the wrong type
path('archive', { year: 'last' })
// @ts-expect-error one of the two needs a parameter
path(task.id ? 'task' : 'tasks')
// @ts-expect-error any string could be a wrong name
path(task.title)

url('tasks')
url('task', { id: 7 }, { origin: 'https://example.com' })
// @ts-expect-error there is no such route
url('taks')
// @ts-expect-error a parameter is missing
url('task', {}, { origin: 'https://example.com' })

reply.redirectToRoute('tasks').header('a', 'b')
reply.redirectToRoute('task', { id: 7, saved: true })
// @ts-expect-error there is no such route
reply.redirectToRoute('taks')
// @ts-expect-error the parameters are missing
reply.redirectToRoute('task')

// @ts-expect-error the parameters are missing
createHelpers().path('task')
// @ts-expect-error there is no such route
export const Link: View = ({ turbo }) => turbo.path('taks')
// @ts-expect-error the parameters are missing
export const Mail: View = ({ turbo }) => turbo.url('task')
// @ts-expect-error this app declares no locals
export const Greeting: View = ({ user }) => String(user)

export const fake: Path = (name, ..._params) => `/${name}`

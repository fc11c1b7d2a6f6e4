// A function, or a defined partial, at each place that takes the name of a template.
import Fastify, { type FastifyReply } from 'fastify'
import turbo, {
  createHelpers,
  type DataOf,
  defineForm,
  definePartial,
  field,
  type Form,
  type Helpers,
  html,
  type Html,
  partial,
  type Render,
  type Resource,
  stream,
  type View,
  type ViewData,
  type ViewHelpers
} from 'fastify-turbo'

declare module 'fastify' {
  interface FastifyReply {
    locals: { user: { name: string } }
  }
}

declare const is: <Expected>(value: NoInfer<Expected>) => void

interface Task { id: number, title: string, state: 'open' | 'done' }
interface Note { text: string }
declare const task: Task
declare const reply: FastifyReply
const app = Fastify()

export const taskRow = definePartial<{ task: Task }>('tasks/row')
export const Plain = ({ task }: { task: Task }): Html => html`${task.title}`
export const Typed: View<{ task: Task }> = ({ task, turbo }) => html`${turbo.domId('task', task)}`
export const Waiting = async ({ task, turbo }: ViewData<{ task: Task }>): Promise<string> => turbo.path('task', task)
export const Narrow = ({ task, turbo }: { task: Task, turbo: Pick<ViewHelpers, 'path'> }): string => turbo.path('a', task)
export const Empty = (): Html => html`<hr>`

// Defined partials

stream.append('tasks', taskRow({ task }))
// @ts-expect-error the data is missing
taskRow()
// @ts-expect-error a key is misspelt
taskRow({ tsak: task })
// @ts-expect-error a value has the wrong type
taskRow({ task: 7 })
// @ts-expect-error it takes a name
definePartial(Plain)

// partial()

partial('row')
partial('row', { anything: 1 })
partial(taskRow, { task })
partial(Plain, { task: { id: 1, title: 'a', state: 'open' } })
partial(Typed, { task })
partial(Waiting, { task })
partial(Narrow, { task })
partial(Empty)
partial(({ turbo }) => turbo.csrfMeta())
partial((_data: { note?: Note }) => '')
partial(({ task }: { task: Task }) => task.state === 'done' ? taskRow({ task }) : [stream.remove('a'), false], { task })
// @ts-expect-error the data of a name is still an object
partial('row', 7)
// @ts-expect-error the data is missing
partial(Plain)
// @ts-expect-error a key is missing
partial(Typed, {})
// @ts-expect-error a key is unknown
partial(Typed, { task, extra: 1 })
// @ts-expect-error a value has the wrong type
partial(Waiting, { task: 'a' })
// @ts-expect-error a value has the wrong type
partial(Narrow, { task: 'a' })
// @ts-expect-error a value has the wrong type
partial(taskRow, { task: 'a' })
// @ts-expect-error it gives no markup
partial(() => 7)
// @ts-expect-error it gives nothing
partial(async () => {})
// @ts-expect-error strings in a list could be text or markup
partial(() => ['a'])

type Either = ViewData<{ kind: 'task', task: Task } | { kind: 'note', note: Note }>
declare const Entry: (data: Either) => Html
partial(Entry, { kind: 'task', task })
// @ts-expect-error the members of a union stay apart
partial(Entry, { kind: 'note', task })

// Helpers and locals

export const Everything: View = async ({ turbo, user }) => {
  is<string | undefined>(user?.name)
  // @ts-expect-error a broadcast has no locals
  is<string>(user.name)
  // @ts-expect-error there is no such helper
  turbo.turboScript()
  // @ts-expect-error there is no such option
  turbo.turboMeta({ refresh: 'morph' })
  // @ts-expect-error it needs a topic
  turbo.turboStreamFrom()
  // @ts-expect-error it may be a promise
  is<Html>(turbo.turboFlashes())
  return html`
    ${turbo.turboScripts({ nonce: 'a' })} ${turbo.turboStreamFrom(['board', 7], 'all', { public: true })}
    ${await turbo.turboFlashes()} ${turbo.turboFrame('a', { src: '/' }, 'Loading')} ${turbo.json({})}
    ${await turbo.renderStreams(turbo.stream.append('a', turbo.partial(Plain, { task })))}`
}
// @ts-expect-error there is no such local
export const Stranger: View = ({ visitor }) => String(visitor)
// @ts-expect-error a local that is required must be given
partial(({ user }: { user: { name: string } }) => user.name)

// Pages

reply.view(Typed, { task })
reply.view('page', { anything: 1 }, { layout: 'layout' })
is<Promise<string>[]>([reply.viewAsync(Typed, { task }), app.view(Empty), reply.viewAsync(taskRow, { task })])
// @ts-expect-error a key is missing
reply.view(Typed, {})
// @ts-expect-error the data is missing
reply.viewAsync(Typed)
// @ts-expect-error a value has the wrong type
app.view(Typed, { task: 7 })

const { render, renderPage, resource } = createHelpers()
is<Promise<string>[]>([render(Typed, { task }), renderPage(Waiting, { task }), app.turbo.render(taskRow, { task })])
// @ts-expect-error a key is missing
render(Typed, {})
// @ts-expect-error the data is missing
renderPage(Typed)

const fake: Render = async (name) => name.toUpperCase()
is<Helpers>({ ...app.turbo, render: fake, renderPage: async (name: string) => name })
is<Parameters<FastifyReply['view']>[0]>('page')

// Flashes

const Toasts = ({ flashes }: { flashes: Array<{ type: string, message: string }> }): Html => html`${flashes.length}`
app.register(turbo, { flashes: { partial: Toasts } })
stream.flashes({ partial: ({ flashes, turbo }) => html`${flashes[0]?.message} ${turbo.isNative()}` })
// @ts-expect-error it is not given a task
stream.flashes({ partial: Plain })
// @ts-expect-error it is not given a task
app.register(turbo, { flashes: { partial: taskRow } })

// Forms

const taskForm = defineForm({ name: 'task', fields: { title: field.text() } })
const noteForm = defineForm({ name: 'note', fields: { stars: field.integer() } })
type TaskForm = Form<DataOf<typeof taskForm>>
declare const form: TaskForm
const New = ({ form }: { form: TaskForm }): Html => form.render()
const Edit: View<{ form: TaskForm, task: Task }> = ({ form, task }) => html`${task.id} ${form.render()}`
const AnyForm = ({ form }: ViewData<{ form: Form }>): Html => form.render()
const editPage = definePartial<{ form: TaskForm, task: Task }>('tasks/edit')

reply.renderForm(Edit, { form, task })
// @ts-expect-error a key is missing
reply.renderForm(Edit, { form })

reply.handleForm(taskForm, { view: New, onSuccess: (data) => data.title })
reply.handleForm(taskForm, { view: AnyForm })
reply.handleForm(taskForm, { view: Edit, context: { task }, onSuccess: (data) => data.title })
reply.handleForm(taskForm, { view: editPage, context: { task } })
reply.handleForm(taskForm, { view: Plain, context: { task } })
reply.handleForm(taskForm, { view: 'edit', context: { anything: 1 } })
reply.handleForm(taskForm, { view: ({ form, turbo }) => html`${form.data.title} ${turbo.csrfMeta()}` })
reply.handleForm(task.id ? taskForm : noteForm, { view: AnyForm })
// @ts-expect-error the context is missing
reply.handleForm(taskForm, { view: Edit })
// @ts-expect-error the context is missing
reply.handleForm(taskForm, { view: editPage })
// @ts-expect-error a value of the context has the wrong type
reply.handleForm(taskForm, { view: Edit, context: { task: 7 } })
// @ts-expect-error the view shows another form
reply.handleForm(noteForm, { view: New })
// @ts-expect-error there is no such option
reply.handleForm(taskForm, { view: New, contxt: {} })

// Resources

const list = { topic: 'board', target: 'tasks' }
const tasks = resource({ ...list, name: 'task', partial: Typed, version: (task) => task.id })
is<Resource<Task>>(tasks)
// @ts-expect-error the record's type comes from the view
tasks.created({ text: 'a' })
is<Resource<Task>>(resource({ ...list, name: 'task', partial: taskRow }))
is<Resource<Task>>(resource({ ...list, name: 'task', partial: Narrow }))
is<Resource<Task>>(resource({ ...list, name: 'task', id: (task: Task) => `${task.id}`, partial: ({ task }) => task.title }))
const Title = ({ task }: { task: { title: string } }): Html => html`${task.title}`
is<Resource<Task>>(resource({ name: 'task', topic: (task: Task) => ['task', task.id], target: 'tasks', partial: Title }))
// @ts-expect-error the view takes the record under another name
resource({ ...list, name: 'todo', partial: Typed })
// @ts-expect-error the view needs more than the record
resource({ ...list, name: 'task', partial: Edit })
// @ts-expect-error the view takes another kind of record
resource({ ...list, name: 'task', id: (note: Note) => note.text, partial: Typed })

const notes = resource({ ...list, name: 'note', partial: Typed, data: (note: Note) => ({ task: { ...task, title: note.text } }) })
is<Resource<Note>>(notes)
// @ts-expect-error the record's type comes from the data option
notes.created(task)
resource<Note, { task: Task }>({ ...list, name: 'note', partial: Typed, data: (note) => ({ task: { ...task, title: note.text } }) })
// @ts-expect-error the data lacks a key
resource({ ...list, name: 'note', partial: Typed, data: (note: Note) => ({ note }) })

const Changes: View<{ task: Task, change: 'create' | 'update' | 'remove' }> = ({ task, change }) => [stream.update(change, task.title)]
const OnlyCreate: View<{ task: Task, change: 'create' }> = () => ''
is<Resource<Task>>(resource({ topic: 'board', name: 'task', template: Changes }))
is<Resource<Task>>(resource({ topic: 'board', name: 'task', template: taskRow }))
is<Resource<Note>>(resource({ topic: 'board', name: 'note', template: Changes, data: (_note: Note) => ({ task }) }))
// @ts-expect-error it does not take every change
resource({ topic: 'board', name: 'task', template: OnlyCreate })
// @ts-expect-error it does not take every change
resource({ topic: 'board', name: 'note', template: OnlyCreate, data: (_note: Note) => ({ task }) })
// @ts-expect-error the data lacks a key
resource({ topic: 'board', name: 'note', template: Changes, data: (note: Note) => ({ note }) })
// @ts-expect-error a partial is not told the change
resource({ ...list, name: 'task', partial: Changes })

import type { Html } from '../html/html.js'
import { type AnyTemplate, templateName } from '../html/printing.js'
import type { DataArgument, ViewData } from './view-data.js'

/** A template and its data, rendered when the stream that holds it is sent. Make one with {@link partial}. */
export class PartialTemplate {
  /** The name of the template, or of the function. */
  readonly name: string
  readonly template: AnyTemplate
  readonly data: object

  constructor (template: AnyTemplate, data: object) {
    this.name = templateName(template)
    this.template = template
    this.data = data
  }

  toJSON (): never {
    throw new TypeError('A partial is not JSON; put it in a stream, or answer with reply.view(name, data)')
  }

  toString (): never {
    const advice = typeof this.template === 'string' ? 'include() it from a template' : 'call the function itself'
    throw new TypeError(`partial('${this.name}') is the whole content of a stream, and cannot stand inside other markup; ${advice}`)
  }
}

type ViewResult = string | Html | PartialTemplate | ReadonlyArray<Html | false | null | undefined>

/**
 * A function that stands where the name of a template can. It returns `html`, JSX, a partial or a list of streams. A
 * plain string is taken as markup, and is not escaped.
 *
 * @example
 * const Row: View<{ task: Task }> = ({ task, turbo }) => html`<li id="${turbo.domId('task', task)}">${task.title}</li>`
 */
export type View<Data = unknown> = (data: ViewData<Data>) => ViewResult | Promise<ViewResult>

/**
 * What {@link definePartial} gives.
 *
 * @example
 * const showRow = (row: DefinedPartial<{ task: Task }>, task: Task) => stream.append('tasks', row({ task }))
 */
export type DefinedPartial<Data> = (data: Data) => PartialTemplate

const definedNames = new WeakMap<object, string>()

export function isNameOrView (value: unknown): value is AnyTemplate {
  return typeof value === 'function' || (typeof value === 'string' && value !== '')
}

/** Gives the name that a defined partial stands for, so that it has a layout and blocks wherever its name would. */
export function resolveTemplate (template: AnyTemplate): AnyTemplate {
  return typeof template === 'function' ? definedNames.get(template) ?? template : template
}

/**
 * Makes a template, one block of it, or a function the content of a stream. It is rendered with no layout.
 *
 * @example
 * partial('tasks/row', { task })
 * partial('tasks/index#board', { tasks })
 * partial(Row, { task })
 */
export function partial<Data extends object = object> (
  template: string | View<Data>,
  ...data: DataArgument<Data>
): PartialTemplate
export function partial (template: AnyTemplate, data: object = {}): PartialTemplate {
  if (!isNameOrView(template)) {
    throw new TypeError("partial() needs the name of a template or a function, such as partial('tasks/row', { task })")
  }
  const made = new PartialTemplate(resolveTemplate(template), data)
  if (typeof data !== 'object' || data instanceof Promise || Array.isArray(data)) {
    throw new TypeError(`The data of partial('${made.name}') must be an object of names and values, such as { task }, with any promise awaited`)
  }
  return made
}

/**
 * Gives a template's data a type, which is checked wherever the result is called or stands for the template's name.
 *
 * @example
 * const taskRow = definePartial<{ task: Task }>('tasks/row')
 * reply.turboStream(stream.append('tasks', taskRow({ task })))
 */
export function definePartial<Data extends object = object> (name: string): DefinedPartial<Data> {
  if (typeof name !== 'string' || name === '') {
    throw new TypeError("definePartial() needs the name of a template, such as 'tasks/row'; a function has a type already, so give it to partial()")
  }
  const defined = (data: object): PartialTemplate => partial(name, data)
  definedNames.set(defined, name)
  return defined
}

/** A template and its data, rendered when the stream that holds it is sent. Make one with {@link partial}. */
export class Partial {
  readonly name: string
  readonly data: object

  constructor (name: string, data: object) {
    this.name = name
    this.data = data
  }

  toJSON (): never {
    throw new TypeError('A partial is not JSON; put it in a stream, or answer with reply.view(name, data)')
  }

  toString (): never {
    throw new TypeError(`partial('${this.name}') is the whole content of a stream, and cannot stand inside other markup; include() it from a template`)
  }
}

/**
 * Names a template, or one block of it, as the content of a stream. It is rendered with no layout.
 *
 * @example
 * partial('tasks/row', { task })
 * partial('tasks/index#board', { tasks })
 */
export function partial (name: string, data: object = {}): Partial {
  if (typeof name !== 'string' || name === '') {
    throw new TypeError("partial() needs the name of a template, such as partial('tasks/row', { task })")
  }
  if (typeof data !== 'object' || data instanceof Promise || Array.isArray(data)) {
    throw new TypeError(`The data of partial('${name}') must be an object of names and values, such as { task }, with any promise awaited`)
  }
  return new Partial(name, data)
}

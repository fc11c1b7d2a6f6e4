/** A template and its data, rendered when the stream that holds it is sent. Make one with {@link partial}. */
export class Partial {
  readonly name: string
  readonly data: object

  constructor (name: string, data: object) {
    this.name = name
    this.data = data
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
  return new Partial(name, data)
}

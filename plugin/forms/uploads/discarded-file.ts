/** Stands for a file whose bytes were not kept. It has its name, type and size, so a field can say what was wrong. */
export class DiscardedFile extends File {
  constructor (name: string, type: string | undefined, size: number) {
    super([], name, { type })
    Object.defineProperty(this, 'size', { value: size })
  }
}

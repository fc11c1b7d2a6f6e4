// A stream can hold a partial, and printing a value gives it no arguments. So while a template runs, the way to render
// partials is kept here. It is set only for a synchronous stretch, and so can never be another request's.

/** A function that stands for a template, whatever its data. */
export type AnyView = (data: never) => unknown

export type AnyTemplate = string | AnyView

/** A template and its data. */
export interface NamedTemplate {
  readonly template: AnyTemplate
  readonly data: object
}

/** What a message calls a template. */
export function templateName (template: AnyTemplate): string {
  return typeof template === 'string' ? template : template.name || '(anonymous)'
}

type Rendered = string | Promise<string>

export type RenderPartial = (partial: NamedTemplate) => Rendered

interface Printer {
  render: RenderPartial
  /** The partials that are still rendering, by the comment that keeps the place of each. */
  late: Map<string, Promise<string>> | undefined
  canWait: boolean
}

let current: Printer | undefined

const placeholders = /<!--partial [\da-f-]{36}-->/g
const escapedPlaceholders = /partial [\da-f-]{36}/g

/** Runs `print`, and renders the partials of the streams that it prints. It gives a promise if one of them awaits. */
export function printingWith (render: RenderPartial, print: () => Rendered, { canWait = true } = {}): Rendered {
  const outer = current
  const printer: Printer = { render, late: undefined, canWait }
  current = printer
  try {
    const markup = print()
    return printer.late ? fillIn(markup, printer.late) : markup
  } finally {
    current = outer
  }
}

export const isPrinting = (): boolean => current !== undefined

async function fillIn (unfinished: Rendered, late: Map<string, Promise<string>>): Promise<string> {
  const markup = await unfinished
  const ready = new Map<string, string>()
  for (const [placeholder, rendering] of late) ready.set(placeholder, await rendering)
  const filled = markup.replace(placeholders, (placeholder) => ready.get(placeholder) ?? placeholder)
  const isLeft = (remains: string): boolean => ready.has(`<!--${remains}-->`)
  if (!filled.match(escapedPlaceholders)?.some(isLeft)) return filled
  throw new TypeError('A stream whose partial awaits was escaped before that was rendered; print it with <%~, or get its markup from await renderStreams(streams)')
}

/** Gives a partial's markup to a stream that is being printed. */
export function printPartial (partial: NamedTemplate): string {
  const printer = current
  if (printer === undefined) throw cannotPrint(partial, 'no template is running, or this one has awaited something')

  const markup = printer.render(partial)
  if (typeof markup === 'string') return markup
  // The template may fail before anything waits for this.
  markup.catch(() => {})
  if (!printer.canWait) throw cannotPrint(partial, 'the partial is asynchronous')

  const placeholder = `<!--partial ${crypto.randomUUID()}-->`
  printer.late ??= new Map()
  printer.late.set(placeholder, markup)
  return placeholder
}

function cannotPrint ({ template }: NamedTemplate, reason: string): TypeError {
  return new TypeError(`A stream that holds partial('${templateName(template)}') cannot be printed here, because ${reason}; get its markup from await renderStreams(streams)`)
}

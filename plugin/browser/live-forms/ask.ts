// Asks a form's own route how the form now looks.
import { absolute, idOf } from '../dom.js'
import { liveFormTag } from '../forms/parts.js'

/** How long the app has to answer, in milliseconds. */
const patience = 15000

export interface Question {
  /** The places of the fields whose errors are wanted. */
  touched: string[]
  /** More values to send, by name. */
  more: Array<[string, string]>
}

/** Gives the form in the answer, whether that is a page or streams. It is inert, so nothing in it runs or loads. */
export async function ask (form: HTMLFormElement, question: Question, signal: AbortSignal): Promise<HTMLFormElement> {
  const request = new AbortController()
  signal.addEventListener('abort', () => request.abort())
  setTimeout(() => request.abort(new Error('the app did not answer')), patience)

  // A control's name hides the form's property of that name, so attributes are read.
  const isGet = form.getAttribute('method')?.toLowerCase() !== 'post'
  const url = new URL(absolute(form.getAttribute('action')))
  const entries = entriesOf(form, question)
  if (isGet) url.search = String(new URLSearchParams(entries))
  const response = await fetch(url, {
    method: isGet ? 'GET' : 'POST',
    headers: headersOf(form, isGet),
    body: isGet ? undefined : bodyOf(form, entries),
    cache: 'no-store',
    redirect: 'error',
    signal: request.signal
  })

  const answer = document.createElement('template')
  answer.innerHTML = await response.text()
  const found = findForm(answer.content, idOf(form))
  if (found === undefined) throw new Error(`the app answered ${response.status}, without the form "${idOf(form)}"`)
  for (const element of found.querySelectorAll('[autofocus]')) element.removeAttribute('autofocus')
  return found
}

function entriesOf (form: HTMLFormElement, { touched, more }: Question): Array<[string, string]> {
  const searchBoxes = new Set([...form.querySelectorAll<HTMLInputElement>('turbo-lookup [type=text]')].map(({ name }) => name))
  const texts = [...new FormData(form)]
    .filter((entry): entry is [string, string] => typeof entry[1] === 'string' && !searchBoxes.has(entry[0]))
  return [...texts, ...more, [form.querySelector(liveFormTag)!.getAttribute('mark')!, touched.join(' ')]]
}

function bodyOf (form: HTMLFormElement, entries: Array<[string, string]>): FormData | URLSearchParams {
  if (form.getAttribute('enctype') !== 'multipart/form-data') return new URLSearchParams(entries)
  const body = new FormData()
  for (const [name, value] of entries) body.append(name, value)
  return body
}

/** Those that Turbo would send, so that the route answers as it does when the form is refused. */
function headersOf (form: HTMLFormElement, isGet: boolean): Record<string, string> {
  const frame = form.closest('turbo-frame')
  const csrf = document.querySelector<HTMLMetaElement>('meta[name=csrf-token]')?.content
  return {
    accept: isGet ? 'text/html' : 'text/vnd.turbo-stream.html, text/html',
    ...frame && { 'turbo-frame': idOf(frame) },
    ...csrf && !isGet && { 'x-csrf-token': csrf }
  }
}

function findForm (root: ParentNode, id: string): HTMLFormElement | undefined {
  const own = [...root.querySelectorAll('form')].find((form) => idOf(form) === id && form.querySelector(liveFormTag))
  if (own) return own
  for (const template of root.querySelectorAll('template')) {
    const inner = findForm(template.content, id)
    if (inner) return inner
  }
  return undefined
}

/** Shows the buttons that do the same by submitting the form, until an answer comes again. */
export function noteOutcome (form: HTMLFormElement, error?: unknown): void {
  form.toggleAttribute('data-live-failed', error !== undefined)
  if (error !== undefined) console.warn('A live form could not be updated:', (error as Error).message)
}

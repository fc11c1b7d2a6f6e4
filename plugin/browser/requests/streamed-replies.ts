// Shows the streams of a streamed reply as they come. Turbo would wait for its end.
import { nextRepaint } from '../timing.js'
import {
  dispatch,
  type FetchResponse,
  type FormSubmission,
  isStreamReply,
  on,
  type SubmitEnd,
  turbo
} from '../turbo.js'
import { currentPage, hasLeft, type Page } from './pages.js'

const closingTag = '</turbo-stream>'

interface Reading {
  reply: FetchResponse
  reader: ReadableStreamDefaultReader<Uint8Array>
  /** The form or frame that asked. */
  asker: EventTarget | null
  /** The page that it is meant for. */
  page: Page
  /** Turbo shows only a form's request. */
  request?: FormSubmission['fetchRequest']
}

const readings = new Set<Reading>()
const sentFrom = new WeakMap<FormSubmission, Page>()
let announcing: Reading | undefined

export const isStreamed = ({ headers }: Response): boolean => headers.has('turbo-streamed')

/** The streamed reply whose streams Turbo is announcing at this moment. */
export const streamedReplyBeingRendered = (): Pick<Reading, 'asker'> | undefined => announcing

// It captures, to come before Turbo's own listener.
addEventListener('turbo:before-fetch-response', (event) => {
  const { fetchResponse } = (event as CustomEvent<{ fetchResponse: FetchResponse }>).detail
  const { body } = fetchResponse.response
  if (!body || !isStreamed(fetchResponse.response) || !isStreamReply(fetchResponse)) return

  // The answer to a prefetch comes by a second time.
  const text = body.locked
    ? Promise.resolve('')
    : read({ reply: fetchResponse, reader: body.getReader(), asker: event.target, page: currentPage() })
  Object.defineProperties(fetchResponse, {
    responseText: { value: text },
    responseHTML: { value: Promise.resolve(''), configurable: true }
  })
}, true)

/** Gives the whole text once all of it has been handed to Turbo. */
async function read (reading: Reading): Promise<string> {
  const decoder = new TextDecoder()
  let whole = ''
  let waiting = ''
  let rendering: Promise<void> | undefined

  // Turbo searches the whole page for each message, so all that arrives within one frame is made one.
  async function renderWaiting (): Promise<void> {
    await nextRepaint()
    rendering = undefined
    const length = completeLength(waiting)
    if (length > 0) render(waiting.slice(0, length), reading)
    waiting = waiting.slice(length)
  }

  readings.add(reading)
  let isCut = false
  try {
    for (let chunk = await reading.reader.read(); !chunk.done; chunk = await reading.reader.read()) {
      const text = decoder.decode(chunk.value, { stream: true })
      whole += text
      waiting += text
      rendering ??= renderWaiting()
    }
  } catch {
    isCut = true
  }
  await rendering
  await nextRepaint()
  if (readings.delete(reading) && isCut) dispatch(document, 'stream-error', { reason: 'network' })
  return whole
}

/** How much of the text is whole streams. A stream's content may hold the closing tag too, so the parser is asked. */
function completeLength (text: string): number {
  const last = text.lastIndexOf(closingTag)
  if (last < 0) return 0
  const length = last + closingTag.length
  const probe = document.createElement('template')
  probe.innerHTML = `${text.slice(0, length)}<hr>`
  return probe.content.lastChild?.nodeName === 'HR' ? length : 0
}

function render (markup: string, reading: Reading): void {
  stopThoseOfOtherPages()
  if (!readings.has(reading)) return
  announcing = reading
  try {
    turbo().renderStreamMessage(markup)
  } finally {
    announcing = undefined
  }
}

/** This closes the connection, which ends the server's iterator. */
function stop (isUnwanted: (reading: Reading) => boolean): void {
  for (const reading of readings) {
    if (!isUnwanted(reading)) continue
    readings.delete(reading)
    reading.reader.cancel().catch(() => {})
    // After that alone, Firefox keeps the connection until more comes.
    reading.request?.cancel()
  }
}

function stopThoseOfOtherPages (): void {
  stop(({ page }) => hasLeft(page))
}

on('render', stopThoseOfOtherPages)

on<{ formSubmission: FormSubmission }>('submit-start', ({ formSubmission }, { target }) => {
  sentFrom.set(formSubmission, currentPage())
  // A search's newer answer takes the place of its older one. Each POST has done something, so its answer goes on.
  if (formSubmission.isSafe) stop(({ asker }) => asker === target)
})

// This comes as the reply begins. A visit does not cancel a frame's form, so its page may have been left by then.
on<SubmitEnd>('submit-end', ({ formSubmission, fetchResponse }) => {
  for (const reading of readings) {
    if (reading.reply !== fetchResponse) continue
    reading.asker = formSubmission.formElement
    reading.request = formSubmission.fetchRequest
    reading.page = sentFrom.get(formSubmission) ?? reading.page
  }
})

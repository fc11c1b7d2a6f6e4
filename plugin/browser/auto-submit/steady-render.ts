// The answer to a search may take the place of its own form. It is morphed, so that the user can go on typing: the
// focus, the caret, a phone's keyboard and a half-composed character all depend on the element staying.
import { idOf } from '../dom.js'
import { nextRepaint } from '../timing.js'
import { type FetchResponse, isStreamReply, on, turbo } from '../turbo.js'
import { frameFor } from './destination.js'

interface Answer {
  form: HTMLFormElement
  url: string
  /** Whether the form has changed again. */
  hasUnsent (): boolean
  /** The control that was last seen to have the focus. */
  focused?: HTMLInputElement
}

/** The answer that Turbo is about to render. */
let answer: Answer | undefined

export function expectAnswer (form: HTMLFormElement, reply: FetchResponse, hasUnsent: () => boolean): void {
  answer = { form, url: reply.response.url, hasUnsent }
  if (isStreamReply(reply)) void nextRepaint().then(nextRepaint).then(finish)
}

export const answeredForm = (): HTMLFormElement | undefined => answer?.form

export const isAnswer = (url: string): boolean => answer?.url === url

function noteFocus (): void {
  const control = document.activeElement as HTMLInputElement
  if (answer && control.form === answer.form) answer.focused = control
}

/** Where Turbo has replaced the form all the same, as for a 422 or another path, the new control carries on. */
function carryOn (): void {
  const old = answer?.focused
  const control = old && !old.isConnected && document.getElementById(idOf(old)) as HTMLInputElement | null
  if (!control) return
  answer!.focused = control
  const hasChanged = control.value !== old.value || control.checked !== old.checked
  Object.assign(control, { value: old.value }, 'checked' in old && { checked: old.checked })
  control.focus({ preventScroll: true })
  if (old.selectionStart != null) control.setSelectionRange(old.selectionStart, old.selectionEnd)
  if (hasChanged && answer!.hasUnsent()) control.dispatchEvent(new Event('input', { bubbles: true }))
}

function finish (): void {
  carryOn()
  answer = undefined
}

// Each search would otherwise be one more step for Back.
addEventListener('submit', ({ target }) => {
  const form = target as Element
  const isForPage = frameFor(form) === null
  const staysOnPath = new URL(form.getAttribute('action') || location.href, document.baseURI).pathname === location.pathname
  if (form.matches('[data-auto-submit]:not([data-turbo-action])') && isForPage && staysOnPath) {
    form.setAttribute('data-turbo-action', 'replace')
  }
}, true)

on<{ url: string }>('visit', ({ url }) => {
  const visit = turbo().navigator.currentVisit
  if (!isAnswer(url)) answer = undefined
  else if (visit) visit.refresh = { method: 'morph', scroll: 'preserve' }
})

type Render = (current: Element, incoming: Element) => unknown

function carryingOn (render: Render): Render {
  return (current, incoming) => {
    noteFocus()
    if (answer?.focused) for (const other of incoming.querySelectorAll('[autofocus]')) other.removeAttribute('autofocus')
    const result = render(current, incoming)
    carryOn()
    return result
  }
}

const morphFrame: Render = (frame, incoming) => turbo().morphChildren(frame, incoming)

on<{ render: Render }>('before-render', (detail) => {
  if (answer) detail.render = carryingOn(detail.render)
})

on<{ render: Render }>('before-frame-render', (detail, { target: frame }) => {
  if (answer === undefined) return
  // Turbo moves a frame's permanent elements in a way that a morph would double.
  const canMorph = frame.contains(answer.form) && !frame.querySelector('[data-turbo-permanent]')
  detail.render = carryingOn(canMorph ? morphFrame : detail.render)
})

on<{ render (stream: Element): unknown }>('before-stream-render', (detail) => {
  if (answer === undefined) return
  const { render } = detail
  detail.render = (stream) => carryingOn(() => render(stream))(stream, stream)
})

// The server may have tidied the text, as by trimming the space that the user has just typed.
on<{ attributeName: string }>('before-morph-attribute', ({ attributeName }, event) => {
  const control = event.target.closest('input:not([type=hidden]),select,textarea') as HTMLInputElement | null
  if (!answer || control?.form !== answer.form || !['value', 'checked', 'selected'].includes(attributeName)) return
  if (control === document.activeElement || answer.hasUnsent()) event.preventDefault()
})

on('render', () => document.documentElement.hasAttribute('data-turbo-preview') || finish())
on<{ fetchResponse: FetchResponse }>('frame-render', ({ fetchResponse }) => {
  if (isAnswer(fetchResponse.response.url)) finish()
})

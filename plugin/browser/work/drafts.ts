// What the user has entered and not yet saved.
import { absolute, idOf, within } from '../dom.js'
import { onSubmission, type Submission } from '../requests/submissions.js'
import { isStreamReply } from '../turbo.js'
import { original } from './originals.js'

export type Control = HTMLInputElement | HTMLTextAreaElement | HTMLSelectElement

export const controls = 'input,textarea,select'
export const editable = '[contenteditable]:not([contenteditable=false])'

// These marks are attributes, so that they outlast Turbo's copying of the page for Back.
const edited = 'data-live-edited'
export const refused = 'data-live-refused'

/** A form that shows errors holds what was typed as its defaults. */
export const refusedForm = `form[${refused}],form:has([aria-invalid=true])`

export const draftHolders = `${controls},[${edited}],[data-collection-edited],${refusedForm}`

/** What an element held when its form was sent and accepted. `mayBePreview`: the reply need not have saved it. */
const accepted = new WeakMap<Element, { value: string, mayBePreview: boolean }>()

/**
 * Whether one of the `draftHolders` holds a draft. What has been sent and accepted is none. With `keepsPreviews`, text
 * whose form was answered with streams or in another frame still is, since that may have been a preview of it.
 */
export function isDraft (element: Element, keepsPreviews: boolean): boolean {
  const sent = accepted.get(element)
  if (sent?.value === valueOf(element) && !(keepsPreviews && sent.mayBePreview)) return false
  if (element.matches('[type=hidden]') && !isBehindWidget(element as Control)) return false
  return element.matches(controls) ? isChanged(element as Control) : true
}

export const isAccepted = (form: Element): boolean =>
  accepted.has(form) && !within(form, draftHolders).some((element) => isDraft(element, false))

export function valueOf (element: Element): string {
  if (element instanceof HTMLSelectElement) {
    return JSON.stringify([...element.selectedOptions].map(({ value }) => value))
  }
  if (isCheckable(element)) return String(element.checked)
  if (element.matches(controls)) return (element as Control).value
  return element.matches(editable) ? element.innerHTML : within(element, controls).map(valueOf).join()
}

export const isCheckable = (element: Element): element is HTMLInputElement =>
  element.matches('[type=checkbox],[type=radio]')

export function isChanged (control: Control): boolean {
  if (control instanceof HTMLSelectElement) return hasOtherSelection(control)
  if (isCheckable(control)) return control.checked !== control.defaultChecked
  if (control.type === 'hidden') return control.value !== (original(control, 'value') ?? '')
  // A date that is half typed has no value yet.
  if (control.validity.badInput) return true
  return control.value !== control.defaultValue && control.value !== untouchedValue(control)
}

/** A script may fill in a hidden input as the page loads, which is no work of the user's. */
const isBehindWidget = ({ form }: Control): boolean =>
  (form !== null && usedForms.has(form)) || document.querySelector(`[${edited}]`) !== null

/** Whether the server now has the same, so that the element is no longer a draft and can follow it from here on. */
export function isSaved (element: Element, counterpart: Element): boolean {
  if (valueOf(element) !== valueOf(counterpart)) return false
  // The counterpart is a copy from the page itself if the render was older.
  if (element.matches(editable)) return !counterpart.hasAttribute(edited)
  if (!element.matches(controls) || element.matches('[type=radio]')) return false
  return !isChanged(counterpart as Control) && !(element as Control).validity.badInput
}

function hasOtherSelection ({ options, multiple, size, selectedIndex }: HTMLSelectElement): boolean {
  const all = [...options]
  const showsFirst = !multiple && size <= 1 && !all.some(({ defaultSelected }) => defaultSelected)
  if (showsFirst) return selectedIndex !== all.findIndex(({ disabled }) => !disabled)
  return all.some(({ selected, defaultSelected }) => selected !== defaultSelected)
}

/** The browser tidies some defaults: an empty colour is black, and an empty range is its middle. */
function untouchedValue (control: Control): string {
  const form = document.createElement('form')
  const copy = form.appendChild(control.cloneNode(true)) as Control
  copy.removeAttribute('form')
  form.reset()
  return copy.value
}

const usedForms = new WeakSet<Element>()

for (const name of ['click', 'keydown', 'input']) {
  addEventListener(name, ({ target }) => {
    const form = (target as Element).closest?.('form')
    if (form) usedForms.add(form)
  }, true)
}

addEventListener('input', (event) => {
  const target = event.target as Element
  accepted.delete(target)
  target.closest?.(editable)?.setAttribute(edited, '')
}, true)

addEventListener('reset', ({ target }) => (target as Element).removeAttribute(refused), true)

// A search's text stays its user's however often it is sent.
onSubmission((submission) => {
  if (submission.isGet) return
  const sent = within(submission.form, `form,${draftHolders}`).map((element) => [element, valueOf(element)] as const)
  const typed = new Set(sent.filter(([element]) => isText(element)).map(([, value]) => value))
  void submission.over.then(() => {
    const { reply, form, shownAs } = submission
    if (reply === undefined) return
    if (!reply.succeeded) return markRefused(submission, typed)
    form.removeAttribute(refused)
    const isShownBeside = isStreamReply(reply) || (shownAs instanceof Element && !reply.redirected)
    for (const [element, value] of sent) {
      accepted.set(element, { value, mayBePreview: isShownBeside && isText(element) })
    }
  })
})

const isText = (element: Element): boolean =>
  element.matches(`textarea,input:not([type=hidden]),${editable}`) && !isCheckable(element) && valueOf(element) !== ''

/** The reply has put another form in the place of the one that was sent. */
function markRefused ({ form }: Submission, typed: Set<string>): void {
  const action = absolute(form.getAttribute('action'))
  const alike = [...document.forms].filter((other) =>
    idOf(form) ? idOf(other) === idOf(form) : absolute(other.getAttribute('action')) === action)
  const echoes = (other: Element): boolean => within(other, controls).some((control) => typed.has(valueOf(control)))
  for (const other of alike.length > 1 ? alike.filter(echoes) : alike) other.setAttribute(refused, '')
}

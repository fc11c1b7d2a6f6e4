// Shows errors as the server has drawn them, and leaves the values of fields alone.
import { assign, findById, idOf } from '../dom.js'
import { type Control, controls } from '../work/drafts.js'
import { errorSlotOf, fieldNameOf } from './fields.js'

export const showsError = (form: ParentNode, name: string): boolean => errorSlotOf(form, name)?.hasChildNodes() ?? false

export function showErrors (form: HTMLFormElement, answer: HTMLFormElement, name: string): void {
  const [slot, incoming] = [errorSlotOf(form, name), errorSlotOf(answer, name)]
  // The same message again would be read out again.
  if (!slot || !incoming || slot.innerHTML === incoming.innerHTML) return
  slot.replaceChildren(...document.importNode(incoming, true).childNodes)

  // A theme may mark the row of an invalid field, and a set of choices is described by its fieldset.
  const own = [...form.querySelectorAll<Control>(controls)].filter((control) => fieldNameOf(control) === name)
  const pairs = own.map((control): [Element, Element | undefined] => [control, findById(answer, idOf(control) || '-')])
  if (slot.parentElement !== form) pairs.push([slot.parentElement!, incoming.parentElement!])
  for (const [element, counterpart] of pairs) {
    if (counterpart?.tagName !== element.tagName) continue
    for (const attribute of ['class', 'aria-invalid', 'aria-describedby']) {
      assign(element, attribute, counterpart.getAttribute(attribute))
    }
  }
}

/** Says that dependent fields could not be brought up to date, or takes that back. */
export function showFailure (form: HTMLFormElement, hasFailed: boolean): void {
  const message = form.querySelector<HTMLTemplateElement>('[data-live-failure]>template')
  message?.parentElement!.replaceChildren(message, ...hasFailed ? [message.content.cloneNode(true)] : [])
}

// The answer to a search comes when its user may have moved on. Its morph leaves dialogs and other forms' drafts alone.
import { dialogSelector } from '../dialogs/find.js'
import { on } from '../turbo.js'
import { tokenName } from '../work/counterparts.js'
import { type Control, controls, isDraft, refused } from '../work/drafts.js'
import { answeredForm } from './steady-render.js'

// It captures, to come before plugin/browser/dialogs/.
addEventListener('turbo:before-render', (event) => {
  const { detail } = event as CustomEvent<{ renderMethod: string, keepsDialogs?: boolean }>
  if (answeredForm() && detail.renderMethod === 'morph') detail.keepsDialogs = true
}, true)

/** The forms that the morph under way does not turn into another record's, as it may a form among the results. */
const sameForms = new WeakSet<Element>()

/** The parts of a form whose controls the visitor can add and take away. */
const changingParts = '[data-collection],turbo-live-field,turbo-lookup'

function identityOf (form: Element): string {
  const keys = [...form.querySelectorAll<HTMLInputElement>('input[type=hidden],button[name]')]
    .filter((key) => !tokenName.test(key.name) && !key.closest(changingParts))
  return JSON.stringify([form.getAttribute('action'), keys.map(({ name, value }) => [name, value])])
}

/** Such a form cannot be kept control by control, since the answer has other controls. */
function isReshaped (form: Element): boolean {
  const hasPick = [...form.querySelectorAll('turbo-lookup input')].some((input) => isDraft(input, false))
  return hasPick || form.hasAttribute(refused) || form.querySelector('[data-collection-edited]') !== null
}

function isDraftToKeep (element: Element, incoming: Element): boolean {
  const { form } = element as Control
  if (!element.matches(controls) || !form || !sameForms.has(form)) return false
  const isSame = ['type', 'name', 'value'].every((name) => element.getAttribute(name) === incoming.getAttribute(name))
  return isSame && isDraft(element, false)
}

on<{ newElement?: Element }>('before-morph-element', ({ newElement }, event) => {
  const { target } = event
  if (!answeredForm() || !newElement) return
  if (target.matches('form')) {
    if (target !== answeredForm() && identityOf(target) === identityOf(newElement)) sameForms.add(target)
    else sameForms.delete(target)
  }
  const isKeptWhole = target.matches(dialogSelector) || (sameForms.has(target) && isReshaped(target))
  if (isKeptWhole || isDraftToKeep(target, newElement)) event.preventDefault()
})

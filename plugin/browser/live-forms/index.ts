// The entry point of the part for live forms. plugin/forms/live/ draws what it works on.
import { liveFormTag, onLiveForm } from '../forms/parts.js'
import { onSubmission } from '../requests/submissions.js'
import { type Control, controls, isChanged } from '../work/drafts.js'
import './early-submission.js'
import { fieldNameOf } from './fields.js'
import { LiveForm } from './live-form.js'
import './lookup.js'
import './style.js'

const forms = new WeakMap<HTMLFormElement, LiveForm>()

function liveFormOf (target: EventTarget | null): LiveForm | undefined {
  const form = (target as Element).closest?.('form')
  if (!form?.querySelector(liveFormTag)) return undefined
  if (!forms.has(form)) forms.set(form, new LiveForm(form))
  return forms.get(form)
}

const isField = (target: EventTarget | null): target is Control =>
  (target as Element | null)?.matches?.(`:is(${controls}):not([type=file],[type=submit],[type=button])`) === true

const isSearchBox = (control: Control): boolean => control.matches('turbo-lookup [type=text]')

// A widget that stands for a control often sends only `change`.
for (const name of ['input', 'change']) {
  addEventListener(name, ({ target }) => {
    if (isField(target) && !isSearchBox(target)) liveFormOf(target)?.noteInput(target)
  }, true)
}

addEventListener('focusout', ({ target, relatedTarget }) => {
  // It also comes when the window loses the focus, and then the visitor has not finished.
  if (!isField(target) || !document.hasFocus()) return
  const name = fieldNameOf(target)
  if (!isField(relatedTarget) || fieldNameOf(relatedTarget) !== name) liveFormOf(target)?.noteLeaving(name)
}, true)

// The button may have left the page by the time that its click has bubbled.
addEventListener('click', ({ target }) => {
  const button = (target as Element).closest?.('[data-collection] button')
  if (button) liveFormOf(button)?.noteChange(button.getAttribute('name') ?? '', 0)
}, true)

addEventListener('reset', ({ target }) => {
  const form = target as HTMLFormElement
  liveFormOf(form)?.startOver()
  for (const control of form.querySelectorAll<Control>(controls)) liveFormOf(form)?.noteChange(fieldNameOf(control), 0)
}, true)

onSubmission(({ form, over }) => liveFormOf(form)?.pauseUntil(over))

// The visitor may have been quicker than this script, and a browser puts values back into a page that it loads again.
onLiveForm((element) => setTimeout(() => {
  for (const control of element.closest('form')?.querySelectorAll(controls) ?? []) {
    if (isField(control) && !isSearchBox(control) && isChanged(control)) liveFormOf(control)?.noteInput(control)
  }
}))

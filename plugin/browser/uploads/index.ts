// The entry point of the part for uploads. It shows how far a submission's files have got.
import { dispatch, on } from '../turbo.js'
import { ProgressBars } from './progress-bars.js'
import { watchNextFetch } from './watched-fetch.js'

interface FormSubmission {
  formElement: HTMLFormElement
  fetchRequest: { fetchOptions: RequestInit }
}

const shown = new WeakMap<FormSubmission, ProgressBars>()

function hasFiles (control: Element): control is HTMLInputElement {
  return control.matches('input[type=file][data-upload-progress]:enabled') && (control as HTMLInputElement).files!.length > 0
}

on<{ formSubmission: FormSubmission }>('submit-start', ({ formSubmission }) => {
  const { formElement: form, fetchRequest: { fetchOptions: { body } } } = formSubmission
  // A form's `elements` property is hidden by a control of that name.
  const inputs = [...document.querySelectorAll('input')].filter((input) => input.form === form).filter(hasFiles)
  if (!(body instanceof FormData) || inputs.length === 0) return

  const bars = new ProgressBars(inputs)
  shown.set(formSubmission, bars)
  watchNextFetch(body, (loaded, total) => {
    bars.show(loaded / total)
    dispatch(form, 'upload-progress', { loaded, total })
  })
})

on<{ formSubmission: FormSubmission }>('submit-end', ({ formSubmission }) => shown.get(formSubmission)?.remove())

// A visit during an upload would leave the bars in the copy of the page that Back shows.
on('before-cache', ProgressBars.removeAll)

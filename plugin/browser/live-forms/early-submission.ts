// The visitor may submit a form before its dependent fields have been brought up to date. The server then decides.
import { staleRegion } from './regions.js'

// A default that is out of date is worked out again.
addEventListener('formdata', (event) => {
  const { target, formData } = event as FormDataEvent
  for (const region of (target as Element).querySelectorAll(`${staleRegion}[fresh]`)) {
    formData.set(region.getAttribute('fresh')!, '')
  }
}, true)

// The browser would refuse the form for a field that may be about to go. Enter makes a click too.
addEventListener('click', ({ target }) => {
  const form = (target as Element).closest?.<HTMLButtonElement>('button,[type=submit]')?.form
  if (!form?.querySelector(`${staleRegion} :invalid`) || form.hasAttribute('novalidate')) return
  form.setAttribute('novalidate', '')
  setTimeout(() => form.removeAttribute('novalidate'))
}, true)

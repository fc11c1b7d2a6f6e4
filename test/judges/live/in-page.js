// Functions that the judge runs inside a page. They know the judged app's markup, and nothing of the plugin but the
// `connected` attribute.

/** Clicks one of the elements that match, as chosen by a number. It gives the record that the element is part of. */
export function clickOne ([selector, choice]) {
  const elements = document.querySelectorAll(selector)
  const element = elements[choice % elements.length]
  element?.click()
  return element && { record: element.closest('li')?.querySelector('[data-draft]')?.dataset.draft }
}

/** Types at the end of one place for a draft, and gives its name and all its text. */
export function typeInOne ([selector, choice]) {
  const places = document.querySelectorAll(selector)
  const place = places[choice % places.length]
  if (place === undefined) return undefined
  place.focus()
  if (place.isContentEditable) getSelection().collapse(place, place.childNodes.length)
  else place.setSelectionRange(place.value.length, place.value.length)
  document.execCommand('insertText', false, `[${place.dataset.draft}]`)
  return { name: place.dataset.draft, text: place.value ?? place.textContent }
}

/** Sets `window.hasArrived` once a visit that the user begins from now on has loaded. */
export function watchForArrival () {
  window.hasArrived = false
  let isUsers = false
  // Our refreshes are visits too, and replace the entry in the history.
  addEventListener('turbo:visit', ({ detail }) => { isUsers ||= detail.action !== 'replace' })
  // Not the event's target, which is the root once an update has taken the form out of the page.
  addEventListener('turbo:submit-end', ({ detail: { success, formSubmission } }) => {
    isUsers ||= success && formSubmission.formElement.action.endsWith('page')
  })
  addEventListener('turbo:load', () => { window.hasArrived = isUsers })
}

/** What the user's work on the page looks like. */
export function readWork () {
  const places = [...document.querySelectorAll('[data-draft]')]
  const sources = [...document.querySelectorAll('turbo-live-source')]
  return {
    drafts: places.map((place) => [place.dataset.draft, place.value ?? place.textContent]),
    isDialogOpen: document.querySelector('dialog')?.matches(':modal'),
    areDetailsOpen: document.querySelector('details')?.open,
    showsError: document.querySelector('[data-error]') !== null,
    frameUrl: document.querySelector('#side [data-url]')?.dataset.url,
    isConnected: sources.length > 0 && sources.every((source) => source.hasAttribute('connected'))
  }
}

/** Gives the page and a fresh render of it as lines of text, without what only the user's work accounts for. */
export function beside ({ pageHtml, frameHtml }) {
  const parse = (markup) => new DOMParser().parseFromString(markup, 'text/html').body
  const fresh = parse(pageHtml)
  if (frameHtml) fresh.querySelector('#side').replaceWith(parse(frameHtml).querySelector('#side'))

  const shown = parse(document.body.outerHTML)
  // A note that has been deleted stays for as long as it holds a draft.
  for (const { dataset: { draft }, value } of document.querySelectorAll('ol [data-draft]')) {
    const selector = `[data-draft="${draft}"]`
    if (value && !fresh.querySelector(selector)) shown.querySelector(selector).closest('li').remove()
  }

  function lines (body) {
    for (const element of body.querySelectorAll('turbo-live-source, #refusing, [contenteditable]')) element.remove()
    for (const element of body.querySelectorAll('turbo-frame, form, dialog, details')) {
      for (const name of ['src', 'complete', 'busy', 'aria-busy', 'open']) element.removeAttribute(name)
    }
    return body.innerHTML.replace(/\s+/g, ' ').split(/ ?(?=<)/).map((line) => line.trim()).filter(Boolean)
  }
  return { shown: lines(shown), fresh: lines(fresh) }
}

/** Tells the judge when Turbo is about to show a failure in answer to a click or a form. */
export function reportErrorReplies () {
  addEventListener('turbo:before-fetch-response', ({ detail }) => detail.fetchResponse.serverError && window.askedForErrorPage())
  addEventListener('turbo:reload', ({ detail }) => detail.reason === 'request_failed' && window.askedForErrorPage())
}

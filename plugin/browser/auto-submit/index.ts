// The entry point of the part for forms that submit themselves, as a search does while its user types.
import { autoSubmitSelector } from '../forms/parts.js'
import { submissionsUnderWay } from '../requests/submissions.js'
import { type FetchResponse, type FormSubmission, isStreamReply, on, type SubmitEnd, turbo } from '../turbo.js'
import { isChanged } from '../work/drafts.js'
import { frameFor } from './destination.js'
import './other-work.js'
import { expectAnswer, isAnswer } from './steady-render.js'

interface Search {
  /** Runs for as long as the form holds something that has not been sent. */
  timer?: number
  /** Counts the changes and submissions, so that an answer can tell whether it is still the newest. */
  turn: number
  sentAt?: number
}

const searches = new WeakMap<Element, Search>()

function searchOf (form: Element): Search {
  if (!searches.has(form)) searches.set(form, { turn: 0 })
  return searches.get(form)!
}

const isAutoSubmitted = (target: unknown): target is HTMLFormElement =>
  target instanceof Element && target.matches(autoSubmitSelector)

/** How often a search that is held up looks again, in milliseconds. */
const retryPause = 50

/** Whether the user has begun to go elsewhere since typing, which a submission would cancel. */
let isLeaving = false

/** The newest submission of any search. */
let newest: FormSubmission | undefined

function noteChange (form: unknown): void {
  if (!isAutoSubmitted(form)) return
  searchOf(form).turn++
  submitAfter(form, Number(form.getAttribute('data-auto-submit')))
}

function submitAfter (form: HTMLFormElement, pause: number): void {
  const search = searchOf(form)
  clearTimeout(search.timer)
  search.timer = setTimeout(() => {
    search.timer = undefined
    submit(form)
  }, pause)
}

function submit (form: HTMLFormElement): void {
  if (!form.isConnected || isLeaving) return
  if (wouldCancelAnother(form) || awaitsDependents(form)) return submitAfter(form, retryPause)
  // The browser's complaint of a half-typed value would take the focus.
  if (!form.noValidate && !form.checkValidity()) return
  // A control may be named "requestSubmit" or "submit".
  HTMLFormElement.prototype.requestSubmit.call(form)
}

/** They may still hold a choice that their new parent does not offer. */
const awaitsDependents = (form: Element): boolean => form.querySelector('turbo-live-field[aria-busy]') !== null

/** Turbo has one submission under way for the page, and one for each frame. */
function wouldCancelAnother (search: HTMLFormElement): boolean {
  return submissionsUnderWay().some(({ form, frame, reply }) =>
    reply === undefined && !isAutoSubmitted(form) && frame === frameFor(search))
}

function noteEntry (form: unknown): void {
  if (isAutoSubmitted(form)) isLeaving = false
  noteChange(form)
}

/** The text in a lookup's box is no value yet. Its choice has an event of its own. */
const isLookupBox = (control: Element): boolean => control.matches('turbo-lookup [type=text]')

addEventListener('input', ({ target }) => {
  const control = target as HTMLInputElement
  if (control.form && !isLookupBox(control)) noteEntry(control.form)
})
addEventListener('reset', ({ target, defaultPrevented }) => defaultPrevented || noteEntry(target))

on<{ url: string, action: string }>('visit', ({ url, action }) => {
  const isRefresh = action === 'replace' && url === location.href
  // A frame with data-turbo-action makes a visit that renders nothing.
  const isOfFrame = turbo().navigator.currentVisit?.willRender === false
  if (!isRefresh && !isOfFrame && !isAnswer(url)) isLeaving = true
})

on<{ formSubmission: FormSubmission }>('submit-start', ({ formSubmission }, { target: form }) => {
  if (!isAutoSubmitted(form)) return
  const search = searchOf(form)
  clearTimeout(search.timer)
  search.timer = undefined
  search.sentAt = ++search.turn
  newest = formSubmission
  isLeaving = false
})

on<SubmitEnd>('submit-end', ({ formSubmission, fetchResponse, error }) => {
  const { formElement: form, fetchRequest: { headers } } = formSubmission
  if (!isAutoSubmitted(form)) {
    const bringsPage = fetchResponse?.isHTML && !isStreamReply(fetchResponse) && !headers['Turbo-Frame']
    if (bringsPage) isLeaving = true
  } else if (!fetchResponse && !error) {
    // Turbo has cancelled it. Unless that was for a newer search, its results are still owed.
    setTimeout(() => newest === formSubmission && noteChange(form))
  }
})

// Turbo cancels an older request only until its headers have come. It does nothing with an answer that has no markup.
addEventListener('turbo:before-fetch-response', (event) => {
  const form = event.target
  if (!isAutoSubmitted(form)) return
  const { fetchResponse } = (event as CustomEvent<{ fetchResponse: FetchResponse }>).detail
  const search = searchOf(form)
  const { sentAt } = search
  const markup = fetchResponse.responseHTML.then((text) => {
    if (search.turn !== sentAt) return undefined
    if (text) expectAnswer(form, fetchResponse, () => search.timer !== undefined)
    return text
  })
  Object.defineProperty(fetchResponse, 'responseHTML', { value: markup })
}, true)

// The visitor may have been quicker than this script.
for (const control of document.querySelectorAll<HTMLInputElement>(`${autoSubmitSelector} :is(input,select,textarea)`)) {
  if (control.type !== 'hidden' && !isLookupBox(control) && isChanged(control)) noteChange(control.form)
}

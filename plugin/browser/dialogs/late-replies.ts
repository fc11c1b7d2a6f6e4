// The user may close a dialog whose form is slow, and open the next. That form's answer is not meant for this one, and
// must not take away what has been typed into it.
import { livePart } from '../live-part.js'
import { streamedReplyBeingRendered } from '../requests/streamed-replies.js'
import { allSubmissions, submissionsUnderWay, submissionWithStreams, unlikeItsSrc } from '../requests/submissions.js'
import { sleep } from '../timing.js'
import { type FetchResponse, isStreamReply, on, type StreamElement } from '../turbo.js'
import { dialogsIn } from './find.js'

/** The forms that were in a dialog as it closed, each with that dialog. */
const formsLeft = new WeakMap<EventTarget, Element>()

/** For each dialog, the answers that wait for it to close. Each is told whether it is still wanted. */
const waiting = new Map<Element, Array<(isWanted: boolean) => void>>()

const hasLoaded = (dialog: Element): boolean => dialog.querySelector(':scope>turbo-frame[src]') !== null

const isInUse = (dialog: HTMLDialogElement): boolean => dialog.open || hasLoaded(dialog)

/** Call it before the dialog is emptied. */
export function noteClosing (dialog: Element): void {
  for (const form of dialog.querySelectorAll('form')) formsLeft.set(form, dialog)
  for (const release of waiting.get(dialog) ?? []) release(true)
  waiting.delete(dialog)
}

export function dropLateReplies (): void {
  for (const release of [...waiting.values()].flat()) release(false)
  waiting.clear()
}

/** Resolves once Turbo may show a reply, or with false if it never may. */
async function turnOf (reply: FetchResponse, dialogsInUse: HTMLDialogElement[]): Promise<boolean> {
  // Turbo says which submission a reply belongs to only after the event that brings the reply.
  await sleep(0)
  const form = allSubmissions().find((submission) => submission.reply === reply)?.form
  const dialog = dialogsInUse.find((each) => form && formsLeft.get(form) === each)
  if (dialog === undefined || !isInUse(dialog)) return true
  // Turbo has given the frame the reply's URL already, from which a refresh would load it again.
  if (reply.succeeded || reply.redirected) dialog.querySelector('turbo-frame')?.setAttribute(unlikeItsSrc, '')
  return new Promise((resolve) => waiting.set(dialog, [...waiting.get(dialog) ?? [], resolve]))
}

// Errors, or the page that the form has led to, wait. It captures, to come before Turbo's own listener.
addEventListener('turbo:before-fetch-response', (event) => {
  const { fetchResponse } = (event as CustomEvent<{ fetchResponse: FetchResponse }>).detail
  // The events of a form that has left the page are sent to the root.
  const isAtRoot = event.target === document.documentElement
  const mayBeLate = isAtRoot && submissionsUnderWay().some(({ form }) => formsLeft.has(form))
  const changesPage = fetchResponse.succeeded && isStreamReply(fetchResponse)
  if (!mayBeLate || changesPage) return

  const dialogsInUse = dialogsIn(document).filter(isInUse)
  const markup = fetchResponse.responseHTML
    .then(async (text) => text && await turnOf(fetchResponse, dialogsInUse) ? text : undefined)
  Object.defineProperty(fetchResponse, 'responseHTML', { value: markup })
}, true)

// The streams of a success are applied at once, except the one that would close the dialog.
on<{ newStream: StreamElement }>('before-stream-render', ({ newStream: { action, target } }, event) => {
  if (action !== 'turbo_close_dialog' || livePart()?.itemBeingRendered()) return
  const form = streamedReplyBeingRendered()?.asker ?? submissionWithStreams()?.form
  if (form && formsLeft.has(form) && dialogsIn(document, target).some(hasLoaded)) event.preventDefault()
})

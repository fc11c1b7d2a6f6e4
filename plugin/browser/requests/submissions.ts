// Follows each form submission until its reply has been shown, or is known to be lost.
import { idOf } from '../dom.js'
import { nextRepaint, now, sleep } from '../timing.js'
import {
  dispatch,
  type FetchResponse,
  type FormSubmission,
  isStreamReply,
  on,
  recentRequestIds,
  type SubmitEnd
} from '../turbo.js'
import { download, isFile } from './downloads.js'
import { requestStartOf } from './navigations.js'
import { currentPage, type Page } from './pages.js'
import { isStreamed } from './streamed-replies.js'

export interface Submission {
  readonly form: HTMLFormElement
  /** The page that it was sent from. */
  readonly page: Page
  /** The frame that a successful reply is meant for. */
  readonly frame: Element | null
  /** The ids of the form, the frame and all that they stood in. Showing the reply may take the form out of the page. */
  readonly placeIds: string[]
  readonly isGet: boolean
  readonly startedAt: number
  requestId?: string
  reply?: FetchResponse
  repliedAt?: number
  /** How the page that is on screen has shown the reply: as streams, as a whole page, or in this frame. */
  shownAs?: 'streams' | 'page' | Element
  isOver: boolean
  /** Resolves once `isOver`. */
  readonly over: Promise<void>
  end (): void
}

/** How many are remembered, for the broadcasts that they cause. */
const memory = 100

/** How long Turbo may take to render a reply that has arrived, in milliseconds. It does not say when it gives up. */
export const renderPatience = 1000

const submissions = new Map<FormSubmission, Submission>()
const startListeners: Array<(submission: Submission) => void> = []

export const allSubmissions = (): Submission[] => [...submissions.values()]

export const submissionsUnderWay = (): Submission[] => allSubmissions().filter(({ isOver }) => !isOver)

/** The submission that the streams which Turbo is rendering answer, unless they came from the hub or are streamed. */
export const submissionWithStreams = (): Submission | undefined =>
  submissionsUnderWay().find(({ reply }) => reply && isStreamReply(reply) && !isStreamed(reply.response))

export function onSubmission (listener: (submission: Submission) => void): void {
  startListeners.push(listener)
}

on<{ formSubmission: FormSubmission }>('submit-start', ({ formSubmission }) => {
  const form = formSubmission.formElement
  const frame = document.getElementById(formSubmission.fetchRequest.headers['Turbo-Frame'] ?? '')
  let resolve: () => void
  const submission: Submission = {
    form,
    page: currentPage(),
    frame,
    placeIds: [...idsUpFrom(form), ...idsUpFrom(frame)].filter(Boolean),
    isGet: formSubmission.isSafe,
    startedAt: requestStartOf(form),
    isOver: false,
    over: new Promise((settle) => { resolve = settle }),
    end () {
      submission.isOver = true
      resolve()
    }
  }
  submissions.set(formSubmission, submission)
  for (const [key, { isOver }] of submissions) if (isOver && submissions.size > memory) submissions.delete(key)

  // Turbo calls fetch as soon as this event's listeners have returned.
  queueMicrotask(() => { submission.requestId = recentRequestIds().pop() })
  for (const listener of startListeners) listener(submission)
})

const idsUpFrom = (element: Element | null): string[] =>
  element ? [idOf(element), ...idsUpFrom(element.parentElement)] : []

on<SubmitEnd>('submit-end', ({ formSubmission, fetchResponse }) => {
  const submission = submissions.get(formSubmission)
  if (submission) void awaitShowing(submission, fetchResponse).then(submission.end, submission.end)
})

on<{ fetchResponse: FetchResponse }>('before-fetch-response', ({ fetchResponse }, event) => {
  // The events of a form that has left the page are sent to the root.
  const submission = submissionsUnderWay()
    .find(({ form }) => event.target === (form.isConnected ? form : document.documentElement))
  if (submission === undefined || event.defaultPrevented || !isFile(fetchResponse)) return
  event.preventDefault()
  // The page shows nothing of this reply, so what is in the form stays a draft.
  submission.end()
  download(fetchResponse.response).catch((error: unknown) => {
    console.error('The file could not be downloaded:', error)
    dispatch(submission.form.isConnected ? submission.form : document, 'fetch-request-error', { error })
  })
})

/** There is no reply if the request failed, or if Turbo dropped it for a later submission or visit. */
async function awaitShowing (submission: Submission, reply: FetchResponse | undefined): Promise<void> {
  if (reply === undefined || submission.isOver) return
  submission.reply = reply
  submission.repliedAt = now()
  // Turbo has given the frame its new `src` already, some repaints before it announces the render.
  const isPage = reply.succeeded && reply.isHTML && !isStreamReply(reply)
  if (isPage && isPostedReply(submission)) submission.frame?.setAttribute(unlikeItsSrc, '')
  const text = await reply.responseText

  if (isStreamReply(reply)) {
    // Turbo reads a copy of its own, and renders it at the next repaint.
    await sleep(0)
    await nextRepaint()
    submission.shownAs = 'streams'
  } else if (text !== '') {
    await sleep(renderPatience)
  }
}

/** Marks a frame whose `src` would not bring what it shows: a form was posted there, or a stream has filled it. */
export const unlikeItsSrc = 'data-live-moved-on'

const isPostedReply = ({ isGet, reply }: Submission): boolean => !isGet && reply?.redirected === false

on<{ fetchResponse: FetchResponse }>('frame-render', ({ fetchResponse }, { target }) => {
  const submission = allSubmissions().find(({ reply }) => reply === fetchResponse)
  const isPosted = submission !== undefined && isPostedReply(submission)
  // Turbo leaves the `src` as it is after a failure.
  if (fetchResponse.succeeded) target.toggleAttribute(unlikeItsSrc, isPosted)
  if (submission === undefined) return
  submission.shownAs = target
  submission.end()
})

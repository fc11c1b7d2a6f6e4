// An app closes a modal by answering its form with a refresh. That frame then goes back to what the page has for it.
import { onSubmission, type Submission, unlikeItsSrc } from '../requests/submissions.js'
import { isStreamReply } from '../turbo.js'

const urlsWhenSent = new WeakMap<Submission, string | null | undefined>()

onSubmission((submission) => urlsWhenSent.set(submission, submission.frame?.getAttribute('src')))

/** Hears that a submission has caused a refresh, which waits until the submission is over. */
export async function giveUpFrameOf (submission: Submission): Promise<void> {
  await submission.over
  const { frame, isGet, reply } = submission
  const isAnswered = !isGet && reply?.succeeded && isStreamReply(reply)
  const hasStayed = frame?.getAttribute('src') === urlsWhenSent.get(submission)
  if (isAnswered && hasStayed) frame?.setAttribute(unlikeItsSrc, '')
}

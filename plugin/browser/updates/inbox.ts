// Hands the hub's updates to Turbo, in their order.
import { type Submission, submissionsUnderWay } from '../requests/submissions.js'
import { nextRepaint, sleep } from '../timing.js'
import { turbo } from '../turbo.js'
import { withOwnBasePath } from './base-path.js'

/** The lists of topics that a feed was opened for, or that the page had when a form was sent. */
export interface Lists {
  readonly keys: readonly string[]
  readonly since: number
}

export interface InboxItem {
  /** An event that only moves the cursor has none. */
  markup: string | undefined
  /** The lists of topics that it may be for. */
  lists?: Lists
  /** False once the page that it was meant for has been replaced. */
  isWanted (): boolean
  onApplied (): void
}

/** How long updates wait for the reply to one of the page's own forms, in milliseconds. */
const patience = 2000

const waiting: InboxItem[] = []
const slow = new WeakSet<Submission>()
let isWorking = false
let rendering: InboxItem | undefined

/** The item whose streams Turbo is announcing at this moment. */
export const itemBeingRendered = (): InboxItem | undefined => rendering

export function deliver (item: InboxItem): void {
  waiting.push(item)
  if (!isWorking) void work()
}

async function work (): Promise<void> {
  isWorking = true
  // Lets the other events of the same chunk join the first batch.
  await undefined
  while (waiting.length > 0) {
    const firstHeld = waiting.findIndex(holdingUp)
    if (firstHeld === 0) await outwait(holdingUp(waiting[0]!)!)
    else await render(waiting.splice(0, firstHeld < 0 ? waiting.length : firstHeld))
  }
  isWorking = false
}

function holdingUp ({ markup }: InboxItem): Submission | undefined {
  const submission = markup === undefined ? undefined : submissionBefore(markup)
  return submission && !slow.has(submission) ? submission : undefined
}

/**
 * The submission that an update must wait for, if any: the one that caused it, or one whose form or frame it may
 * replace. Its reply decides whether the update is skipped, and whether the form still holds a draft.
 */
function submissionBefore (markup: string): Submission | undefined {
  return submissionsUnderWay().find(({ requestId, placeIds }) => {
    const isItsOwn = requestId !== undefined && markup.includes(requestId)
    return isItsOwn || placeIds.some((id) => markup.includes(` target="${id}"`))
  })
}

async function outwait (submission: Submission): Promise<void> {
  await Promise.race([submission.over, sleep(patience)])
  slow.add(submission)
}

async function render (batch: InboxItem[]): Promise<void> {
  const focused = document.activeElement as HTMLElement | null
  for (const item of batch) {
    if (item.markup === undefined || !item.isWanted()) continue
    rendering = item
    try {
      turbo().renderStreamMessage(withOwnBasePath(item.markup))
    } catch (error) {
      console.error(error)
    }
    rendering = undefined
  }
  if (batch.some(({ markup }) => markup !== undefined)) await nextRepaint()
  keepFocusFromTwin(focused)
  for (const item of batch) if (item.isWanted()) item.onApplied()
}

/** Turbo puts the focus back by its id, and where each row's form has the same ids, that is in the first row. */
function keepFocusFromTwin (focused: HTMLElement | null): void {
  const { activeElement } = document
  if (!focused?.isConnected || !focused.id || activeElement === focused) return
  if (activeElement?.id === focused.id) focused.focus({ preventScroll: true })
}

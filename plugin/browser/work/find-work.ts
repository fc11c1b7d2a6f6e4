// All that is the user's in a part of the page.
import { absolute, within } from '../dom.js'
import { unlikeItsSrc } from '../requests/submissions.js'
import { type Control, draftHolders, editable, isAccepted, isChanged, isDraft, refusedForm } from './drafts.js'
import { isToggled, overwritten } from './originals.js'

/**
 * `draft`: entered, or shown in answer to what was entered. `opened`: a dialog or popover, or the place of the caret.
 * `view`: unfolded, folded or scrolled, or a hidden input that a script has filled in.
 * `frame`: content from a URL of its own.
 */
export type WorkKind = 'draft' | 'opened' | 'view' | 'frame'

export interface WorkOptions {
  /** See `isDraft()`. */
  keepsPreviews: boolean
  /** Takes every frame that has loaded, and not only those that the user has navigated. */
  takesAllFrames: boolean
}

/** Turbo looks after a permanent element itself. */
const exempt = '[data-live-keep=false],[data-turbo-permanent]'
const textEntry = `textarea,select,input:not([type=submit],[type=button],[type=checkbox],[type=radio]),${editable}`

const scrolled = new Set<Element>()
addEventListener('scroll', ({ target }) => {
  if (!(target instanceof Element) || scrolled.has(target)) return
  for (const element of scrolled) if (!element.isConnected) scrolled.delete(element)
  scrolled.add(target)
}, { capture: true, passive: true })

export const scrolledElements = (): Element[] =>
  [...scrolled].filter(({ isConnected, scrollTop, scrollLeft }) => isConnected && (scrollTop !== 0 || scrollLeft !== 0))

/** `:popover-open` is an error in a browser that has no popovers. */
export const openPopovers = (root: Element): HTMLElement[] =>
  within<HTMLElement>(root, '[popover]').filter((element) => element.popover && element.matches(':popover-open'))

export function findWork (root: Element, { keepsPreviews, takesAllFrames }: WorkOptions): Map<Element, WorkKind> {
  const work = new Map<Element, WorkKind>()
  // Where an element is of two kinds, the later one counts.
  const add = (kind: WorkKind, elements: Element[]): void => {
    for (const element of elements) if (root.contains(element) && !element.closest(exempt)) work.set(element, kind)
  }

  add('view', scrolledElements())
  add('view', within(root, 'details,dialog').filter(isToggled))
  add('view', within<Control>(root, 'input[type=hidden]').filter(isChanged))
  const dialogs = within(root, 'dialog[open]').filter((dialog) => isToggled(dialog) || dialog.matches(':modal'))
  add('opened', [...dialogs, ...openPopovers(root), ...caretHolder()])
  // A frame that a script has emptied has been closed.
  const frames = within(root, `turbo-frame[src]:not([disabled],[complete]:empty,[${unlikeItsSrc}])`)
  add('frame', frames.filter(takesAllFrames ? hasLoaded : isNavigated))

  const drafts = within(root, draftHolders).filter((element) => isDraft(element, keepsPreviews))
  // No URL brings back a frame that answered a POST, such as a later step of a form.
  add('draft', drafts.flatMap((draft) => draft.closest(`[${unlikeItsSrc}]`) ?? []))
  add('draft', drafts.flatMap(withItsGroup))
  // The page that showed a form's errors may have summed them up outside the form.
  if (drafts.some((element) => element.matches(refusedForm))) add('draft', within(root, '[role=alert]'))
  return work
}

/** Whether the user has entered or opened anything there. */
export function holdsWork (root: Element): boolean {
  const kinds = [...findWork(root, { keepsPreviews: true, takesAllFrames: false }).values()]
  return kinds.includes('draft') || kinds.includes('opened')
}

function caretHolder (): Element[] {
  const { activeElement } = document
  const form = activeElement?.closest('form')
  return activeElement?.matches(textEntry) && !(form && isAccepted(form)) ? [activeElement] : []
}

/** The server's choice in a group of radio buttons would undo the user's. */
function withItsGroup (element: Element): Element[] {
  const { type, name, form } = element as HTMLInputElement
  if (type !== 'radio' || !name) return [element]
  return within<HTMLInputElement>(form ?? document, '[type=radio]').filter((other) => other.name === name && other.form === form)
}

const hasLoaded = (frame: Element): boolean =>
  frame.matches('[complete],:not([loading=lazy])') || overwritten(frame, 'src') !== undefined

/** Whether a frame shows another URL than the page gave it. */
export function hasLeftItsUrl (frame: Element): boolean {
  const first = overwritten(frame, 'src')
  // In a copy of the page for Back, where it began is no longer known.
  if (first === undefined) return frame.hasAttribute('complete')
  return first === null || absolute(first) !== absolute(frame.getAttribute('src'))
}

/** A frame whose form has been sent and accepted has done its job, and what replaces it may be meant to close it. */
const isNavigated = (frame: Element): boolean => hasLeftItsUrl(frame) && !within(frame, 'form').some(isAccepted)

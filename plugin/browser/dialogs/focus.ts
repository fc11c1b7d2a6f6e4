// A browser gives the focus back as a dialog closes, but not if the link never had it, as in Safari, or has been
// replaced since, as by the answer to the dialog's form.
import { nextRepaint } from '../timing.js'

const openers = new WeakMap<Element, HTMLElement>()
let clicked: HTMLElement | null = null

addEventListener('click', ({ target }) => {
  clicked = (target as Element).closest?.('a[href],button,[type=submit]') ?? null
}, true)

export function noteOpening (dialog: Element, frameId: string): void {
  const aimsAtIt = clicked?.closest('[data-turbo-frame]')?.getAttribute('data-turbo-frame') === frameId
  openers.set(dialog, aimsAtIt ? clicked! : document.activeElement as HTMLElement)
}

/** New content, such as a form with its errors, has taken the place of what had the focus. */
export function focusInside (dialog: HTMLDialogElement): void {
  if (dialog.contains(document.activeElement)) return
  const first = (selector: string): HTMLElement | null => dialog.querySelector(selector)
  const control = first('[aria-invalid=true]') ?? first('input:not([type=hidden],[hidden]),select,textarea,button,a[href]')
  control?.focus()
}

export async function returnFocus (dialog: Element): Promise<void> {
  const opener = openers.get(dialog)
  openers.delete(dialog)
  // The streams that came with the closing are applied first.
  await nextRepaint()
  const { activeElement, body } = document
  if (opener && (activeElement === body || dialog.contains(activeElement))) successorOf(opener)?.focus()
}

function successorOf (opener: HTMLElement): HTMLElement | null {
  if (opener.isConnected) return opener
  if (opener.id) return document.getElementById(opener.id)
  const href = opener.getAttribute('href')
  return href === null ? null : document.querySelector(`a[href="${CSS.escape(href)}"]`)
}

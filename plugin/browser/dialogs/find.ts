// What every page knows of the dialogs of turboDialog(). The rest is loaded by a page that has one.
import { within } from '../dom.js'

export const dialogMark = 'data-turbo-dialog'
export const dialogSelector = `dialog[${dialogMark}]`

/** Those with this id, or all. */
export function dialogsIn (root: ParentNode, id?: string | null): HTMLDialogElement[] {
  const dialogs = within<HTMLDialogElement>(root, dialogSelector)
  return id ? dialogs.filter((dialog) => dialog.getAttribute(dialogMark) === id) : dialogs
}

export function whenPageHasDialog (callback: () => void): void {
  const listening = new AbortController()
  function look (): void {
    if (!document.querySelector(dialogSelector)) return
    listening.abort()
    callback()
  }
  for (const name of ['render', 'frame-render', 'before-fetch-request']) {
    addEventListener(`turbo:${name}`, look, { signal: listening.signal })
  }
  look()
}

// The entry point of the part for turboDialog(). A dialog is open for just as long as its frame has content.
import { assign } from '../dom.js'
import { on, type StreamElement, turbo } from '../turbo.js'
import { dialogMark, dialogSelector, dialogsIn } from './find.js'
import { focusInside, noteOpening, returnFocus } from './focus.js'
import { dropLateReplies, noteClosing } from './late-replies.js'

const frameOf = (dialog: Element): Element | null => dialog.querySelector('turbo-frame')

/** Those that take their name from a heading, as the app has given them none. */
const unnamed = new WeakSet<Element>()

function follow (frame: Element | null): void {
  const dialog = frame?.parentElement as HTMLDialogElement | null
  if (!frame?.matches(`${dialogSelector}>turbo-frame`) || !dialog?.isConnected) return
  if (frame.childElementCount === 0 && frame.textContent!.trim() === '') return close(dialog)

  // plugin/browser/requests/take-over.ts sets this for a visit, which may have been given up.
  frame.removeAttribute('inert')
  nameByHeading(dialog)
  if (dialog.open) return focusInside(dialog)
  noteOpening(dialog, frame.id)
  dialog.showModal()
}

function nameByHeading (dialog: Element): void {
  if (!dialog.matches('[aria-label],[aria-labelledby]')) unnamed.add(dialog)
  const heading = dialog.querySelector('h1,h2,h3,h4,h5,h6')?.textContent
  if (unnamed.has(dialog)) assign(dialog, 'aria-label', heading?.trim())
}

/** With no `src`, the same link loads it again, and no refresh does. */
function empty (dialog: Element): void {
  const frame = frameOf(dialog)
  frame?.removeAttribute('src')
  frame?.replaceChildren()
}

function close (dialog: HTMLDialogElement): void {
  noteClosing(dialog)
  dialog.close()
  empty(dialog)
  void returnFocus(dialog)
}

function closeAll (): void {
  dropLateReplies()
  for (const dialog of dialogsIn(document)) if (dialog.open) close(dialog)
}

/** In the answer to a dialog's own request, its frame has no id. */
function nameFrame (dialog: Element): void {
  frameOf(dialog)?.setAttribute('id', dialog.getAttribute(dialogMark)!)
}

on('frame-render', (_detail, { target }) => follow(target))
on<{ newStream: StreamElement }>('after-stream-render', ({ newStream: { action, target } }) => {
  if ((action === 'update' || action === 'replace') && target) follow(document.getElementById(target))
})

// A refresh gives the dialog the server's attributes again, and may change its heading.
for (const name of ['morph', 'frame-load']) {
  on(name, () => dialogsIn(document).filter(({ open }) => open).forEach(nameByHeading))
}

// Escape, stream.closeDialog(), a form with method="dialog", or a script of the app's. The event comes a moment
// after the closing.
addEventListener('close', ({ target }) => {
  const dialog = target as HTMLDialogElement
  if (dialog.matches?.(dialogSelector) && !dialog.open && frameOf(dialog)?.hasChildNodes()) close(dialog)
}, true)

// plugin/browser/auto-submit/other-work.ts adds `keepsDialogs`.
on<{ newBody: Element, keepsDialogs?: boolean }>('before-render', ({ newBody, keepsDialogs }) => {
  // A copy from Turbo's cache may have one open.
  for (const dialog of dialogsIn(newBody)) {
    dialog.removeAttribute('open')
    empty(dialog)
    nameFrame(dialog)
  }
  // A frame with data-turbo-action makes a visit that renders nothing.
  const staysOnPage = newBody.hasAttribute('data-live-refresh') || turbo().navigator.currentVisit?.willRender === false
  if (!staysOnPage && !keepsDialogs) closeAll()
})

// The browser's own cache of pages.
addEventListener('pagehide', closeAll)

// A frame may have loaded before this script.
for (const dialog of dialogsIn(document)) {
  nameFrame(dialog)
  if (frameOf(dialog)?.hasChildNodes()) follow(frameOf(dialog))
}

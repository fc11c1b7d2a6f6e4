// An element that is moved loses its focus, its scroll position and its place in the top layer, except in a browser
// that has moveBefore().
import { within } from '../dom.js'
import { openPopovers, scrolledElements } from './find-work.js'

/** Runs a change that may move elements inside `root`, and puts back what they lose by it. */
export function steadily (root: Element, change: () => void): void {
  const modals = within<HTMLDialogElement>(root, 'dialog[open]').filter((dialog) => dialog.matches(':modal'))
  const popovers = openPopovers(root)
  const scrolls = scrolledElements().map((element) => ({ element, top: element.scrollTop, left: element.scrollLeft }))
  const restoreFocus = noteFocus()

  change()

  for (const dialog of modals) {
    if (!dialog.isConnected || (dialog.open && dialog.matches(':modal'))) continue
    // A modal dialog that has merely lost its attribute would leave the page frozen.
    if (dialog.matches(':modal')) {
      dialog.open = true
      dialog.close()
    } else if (dialog.open) {
      dialog.open = false
      dialog.showModal()
    }
  }
  for (const popover of popovers) if (popover.isConnected && popover.popover) popover.togglePopover(true)
  restoreFocus()
  for (const { element, top, left } of scrolls) {
    if (element.scrollTop !== top || element.scrollLeft !== left) element.scrollTo({ top, left, behavior: 'instant' })
  }
}

function noteFocus (): () => void {
  const focused = document.activeElement as HTMLInputElement | null
  const { selectionStart, selectionEnd, selectionDirection } = focused ?? {}
  const { anchorNode, anchorOffset = 0, focusNode, focusOffset = 0 } = getSelection() ?? {}

  return () => {
    if (!focused?.isConnected || focused === document.activeElement) return
    focused.focus({ preventScroll: true })
    if (selectionStart != null) {
      focused.setSelectionRange(selectionStart, selectionEnd!, selectionDirection!)
    } else if (focused.isContentEditable && anchorNode?.isConnected && focusNode?.isConnected) {
      getSelection()!.setBaseAndExtent(anchorNode, anchorOffset, focusNode, focusOffset)
    }
  }
}

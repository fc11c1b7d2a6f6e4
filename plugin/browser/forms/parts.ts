// Notices that a page needs the part of the script for live forms, for uploads, or for forms that submit themselves.

/** The server puts one in each form that checks or updates itself. */
export const liveFormTag = 'turbo-live-form'

const listeners: Array<(element: Element) => void> = []

/** Hears of each such element that is in the page, and of each that comes later. */
export function onLiveForm (listener: (element: Element) => void): void {
  listeners.push(listener)
  for (const element of document.querySelectorAll(liveFormTag)) listener(element)
}

export function whenFormIsLive (callback: () => void): void {
  let hasCalled = false
  onLiveForm(() => {
    if (!hasCalled) callback()
    hasCalled = true
  })
}

/** A click on a file input comes well before its file is chosen, and a file that is dropped on one has no click. */
export const whenFileIsChosen = (callback: () => void): void => whenUsed('input[type=file]', ['click', 'change'], callback)

export const autoSubmitSelector = 'form[data-auto-submit]'

export function whenFormSubmitsItself (callback: () => void): void {
  // A field with `autofocus` has the focus already.
  if (document.querySelector(autoSubmitSelector)) callback()
  else whenUsed(`${autoSubmitSelector} *`, ['focusin', 'input'], callback)
}

function whenUsed (selector: string, events: string[], callback: () => void): void {
  const listening = new AbortController()
  function notice ({ target }: Event): void {
    if (!(target as Element).matches?.(selector)) return
    listening.abort()
    callback()
  }
  for (const name of events) addEventListener(name, notice, { capture: true, signal: listening.signal })
}

if (!customElements.get(liveFormTag)) {
  customElements.define(liveFormTag, class extends HTMLElement {
    connectedCallback (): void {
      for (const listener of listeners) listener(this)
    }
  })
}

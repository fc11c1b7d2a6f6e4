// A morph resets each control to what the server sent. That suits the page's own form, but a refresh that the user
// did not ask for must leave alone what they have typed.

const controls = 'input,textarea,select'
let keeping = false
/** The form whose answer is on its way, and is meant to replace what was typed. */
let submitted: EventTarget | null = null

function isChanged (control: Element): boolean {
  if (control instanceof HTMLSelectElement) {
    const options = [...control.options]
    const hasDefault = control.multiple || options.some((option) => option.defaultSelected)
    return hasDefault ? options.some((option) => option.selected !== option.defaultSelected) : control.selectedIndex > 0
  }
  const { type, value, defaultValue, checked, defaultChecked } = control as HTMLInputElement
  return type === 'checkbox' || type === 'radio' ? checked !== defaultChecked : value !== defaultValue
}

const invalidForm = 'form:has([aria-invalid=true])'

/** Such a form holds what was typed as its defaults. */
const hasErrors = (element: Element): boolean => element.matches(invalidForm)

const holdsInput = (element: Element): boolean =>
  !!element.querySelector(invalidForm) || [...element.querySelectorAll(controls)].some(isChanged)

/** Protects typed input from the refresh that is about to come, and from the frames that it reloads. */
export function keepTypedInput (): void {
  keeping = true
}

for (const name of ['turbo:click', 'turbo:submit-start']) addEventListener(name, () => { keeping = false })
for (const name of ['turbo:render', 'turbo:frame-render', 'input']) addEventListener(name, () => { submitted = null })
addEventListener('turbo:submit-start', (event) => { submitted = event.target })

addEventListener('turbo:before-morph-element', (event) => {
  const element = event.target as Element
  if (!keeping || (submitted && element.closest('form') === submitted)) return
  const isRemoval = !(event as CustomEvent<{ newElement?: Element }>).detail.newElement
  const isTyped = element.matches(controls) ? isChanged(element) : hasErrors(element)

  if (!isRemoval && element.matches('turbo-frame[src]') && holdsInput(element)) {
    // The page has the frame's first content, not the form that it has navigated to, so the frame morphs by itself.
    event.preventDefault()
    reloadByMorphing(element as Element & { reload (): void })
  } else if (isTyped || (isRemoval && holdsInput(element))) {
    event.preventDefault()
  }
})

function reloadByMorphing (frame: Element & { reload (): void }): void {
  const morphs = frame.getAttribute('refresh') === 'morph'
  frame.setAttribute('refresh', 'morph')
  frame.reload()
  if (!morphs) frame.removeAttribute('refresh')
}

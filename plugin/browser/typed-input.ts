// A morph resets each control to what the server sent. That suits the page's own form, but a refresh that the user
// did not ask for must leave alone what they have typed.

const controls = 'input,textarea,select'
let keeping = false

function isChanged (control: Element): boolean {
  if (control instanceof HTMLSelectElement) {
    const options = [...control.options]
    const hasDefault = control.multiple || options.some((option) => option.defaultSelected)
    return hasDefault ? options.some((option) => option.selected !== option.defaultSelected) : control.selectedIndex > 0
  }
  const { type, value, defaultValue, checked, defaultChecked } = control as HTMLInputElement
  return type === 'checkbox' || type === 'radio' ? checked !== defaultChecked : value !== defaultValue
}

const holdsInput = (element: Element): boolean => [...element.querySelectorAll(controls)].some(isChanged)

/** Protects typed input from the refresh that is about to come. */
export function keepTypedInput (): void {
  keeping = true
}

for (const name of ['turbo:load', 'turbo:submit-start']) addEventListener(name, () => { keeping = false })

addEventListener('turbo:before-morph-element', (event) => {
  if (!keeping) return
  const element = event.target as Element
  const isRemoval = !(event as CustomEvent<{ newElement?: Element }>).detail.newElement
  const keep = element.matches(controls)
    ? isChanged(element)
    // A form with errors holds what was typed as its defaults, and a frame may show a form that the page lacks.
    : element.matches('form:has([aria-invalid=true])') || ((isRemoval || element.matches('turbo-frame[src]')) && holdsInput(element))
  if (keep) event.preventDefault()
})

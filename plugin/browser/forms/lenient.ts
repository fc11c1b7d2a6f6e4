// A browser is stricter than the server. It counts an emoji as two characters and cuts a paste short with no word,
// tests a pattern before the text is trimmed, and wants only ASCII in an email address. `data-lenient` names the
// attributes of a control that may be set aside for this; the server still checks what they stand for.

function setsAside (event: Event, attribute: string): HTMLInputElement | undefined {
  const control = event.target as HTMLInputElement
  return control.matches?.(`[data-lenient~=${attribute}]`) ? control : undefined
}

// Autofill comes after the focus but with no beforeinput, and a morph can put the attribute back after the focus.
for (const name of ['focusin', 'beforeinput']) {
  addEventListener(name, (event) => setsAside(event, 'maxlength')?.removeAttribute('maxlength'))
}

// A change of type moves the caret, so an email input becomes a text input only while it is empty or being left.
for (const name of ['focusin', 'input']) {
  addEventListener(name, (event) => {
    const control = setsAside(event, 'type')
    if (control?.type !== 'email' || control.value !== '') return
    Object.assign(control, { type: 'text', inputMode: 'email', autocapitalize: 'none', spellcheck: false })
  })
}

for (const name of ['change', 'focusout']) {
  addEventListener(name, (event) => {
    const control = setsAside(event, 'type')
    // These also come when the window loses the focus, and then the visitor has not finished.
    if (control && document.hasFocus()) control.type = /[^!-~]|[<:]/.test(control.value) ? 'text' : 'email'
  })
}

addEventListener('input', (event) => {
  const control = setsAside(event, 'pattern')
  if (control && /^ | $|[^ -~]/.test(control.value)) control.removeAttribute('pattern')
})

export {}

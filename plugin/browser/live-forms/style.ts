// A sheet that a script makes needs no exception in a Content Security Policy.
// With :where(), any rule of the app's wins.
const rules = `
form:not([data-live-failed]) [data-live-fallback] { display: none !important }
:where(turbo-live-field, [data-live-failure]) { display: contents }
:where(turbo-lookup) { display: block; position: relative }
:where(turbo-lookup [role=listbox]) {
  position: absolute; z-index: 1; min-width: 12em; max-height: 16em; overflow-y: auto;
  border: 1px solid GrayText; background: Canvas; color: CanvasText
}
:where(turbo-lookup [role=option]) { padding: .25em .5em; cursor: default }
:where(turbo-lookup [role=option]:is(:hover, [aria-selected=true])) { background: CanvasText; color: Canvas }
:where(turbo-lookup [role=status] span) { position: absolute; clip-path: inset(50%) }
`

// An older browser keeps the buttons, which still work.
if (document.adoptedStyleSheets) {
  const sheet = new CSSStyleSheet()
  sheet.replaceSync(rules)
  document.adoptedStyleSheets = [...document.adoptedStyleSheets, sheet]
}

export {}

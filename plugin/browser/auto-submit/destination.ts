/** The frame in which Turbo will show the answer to a form. There is none if that is the whole page. */
export function frameFor (form: Element): Element | null {
  const around = form.closest('turbo-frame')
  const id = form.getAttribute('data-turbo-frame') || around?.getAttribute('target')
  if (id === '_top') return null
  if (id === '_parent') return around?.parentElement?.closest('turbo-frame') ?? null
  const named = id ? document.getElementById(id) : null
  return named?.localName === 'turbo-frame' ? named : around
}

// The buttons of a collection submit its form, and the server adds or removes the row. This saves the round trip.

function renumber (root: ParentNode, key: string, number: string): void {
  for (const element of root.querySelectorAll('*')) {
    for (const attribute of element.attributes) attribute.value = attribute.value.replaceAll(key, number)
    if (element instanceof HTMLTemplateElement) renumber(element.content, key, number)
  }
}

addEventListener('click', (event) => {
  const button = (event.target as Element).closest?.('[data-collection-add],[data-collection-remove]')
  const collection = button?.closest('[data-collection]')
  if (!collection || event.defaultPrevented) return
  const template = collection.querySelector<HTMLTemplateElement>(':scope>template')

  if (button!.matches('[data-collection-remove]')) {
    button!.closest('[data-collection-row]')!.remove()
    ;[...collection.querySelectorAll<HTMLElement>('[data-collection-add],[data-collection-remove]')].pop()?.focus()
  } else {
    const { key, next, max } = template!.dataset
    // At the limit the form is sent, and the server says why no row came.
    if (collection.querySelectorAll(':scope>[data-collection-row]').length >= Number(max)) return
    const row = document.importNode(template!.content, true)
    renumber(row, key!, next!)
    template!.dataset.next = String(Number(next) + 1)
    const control = row.querySelector<HTMLElement>('input:not([type=hidden]),select,textarea')
    template!.before(row)
    control?.focus()
  }
  event.preventDefault()
})

export {}

// The buttons of a collection submit its form, and the server adds, removes or moves the row.
// This does the same with no round trip.

const rowSelector = '[data-collection-row]'
const buttonSelector = '[data-collection-add],[data-collection-remove],[data-collection-up],[data-collection-down]'

const rowsOf = (collection: Element): Element[] => [...collection.querySelectorAll(`:scope>${rowSelector}`)]

function renumber (root: ParentNode, key: string, number: string): void {
  for (const element of root.querySelectorAll('*')) {
    for (const attribute of element.attributes) attribute.value = attribute.value.replaceAll(key, number)
    if (element instanceof HTMLTemplateElement) renumber(element.content, key, number)
  }
}

function add (template: HTMLTemplateElement): void {
  const { key, next } = template.dataset
  const row = document.importNode(template.content, true)
  renumber(row, key!, next!)
  template.dataset.next = String(Number(next) + 1)
  const control = row.querySelector<HTMLElement>('input:not([type=hidden]),select,textarea')
  template.before(row)
  control?.focus()
}

function remove (row: Element, collection: Element): void {
  row.remove()
  const buttons = [...collection.querySelectorAll<HTMLElement>('[data-collection-add],[data-collection-remove]')]
  buttons.pop()?.focus()
}

/** Moves the neighbour past the row, since the button would lose the focus if its own row left the page. */
function move (row: Element, collection: Element, isUp: boolean): void {
  const rows = rowsOf(collection)
  const neighbour = rows[rows.indexOf(row) + (isUp ? -1 : 1)]
  if (neighbour) row[isUp ? 'after' : 'before'](neighbour)
}

addEventListener('click', (event) => {
  const button = (event.target as Element).closest?.(buttonSelector)
  const collection = button?.closest('[data-collection]')
  if (!button || !collection || event.defaultPrevented) return

  if (button.matches('[data-collection-add]')) {
    const template = collection.querySelector<HTMLTemplateElement>(':scope>template')!
    // At the limit the form is sent, and the server says why no row came.
    if (rowsOf(collection).length >= Number(template.dataset.max)) return
    add(template)
  } else if (button.matches('[data-collection-remove]')) {
    remove(button.closest(rowSelector)!, collection)
  } else {
    move(button.closest(rowSelector)!, collection, button.matches('[data-collection-up]'))
  }
  // A refresh leaves such a collection as it is.
  collection.setAttribute('data-collection-edited', '')
  event.preventDefault()
})

export {}

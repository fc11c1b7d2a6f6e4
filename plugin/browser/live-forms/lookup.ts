// Makes the search box of a lookup a combobox. All its state is in the page, so it outlasts Turbo's copy for Back.
import { assign } from '../dom.js'
import { ask, noteOutcome } from './ask.js'

const boxSelector = 'turbo-lookup [type=text]'

/** How long typing must pause before a search, in milliseconds. */
const typingPause = 200

/** The search that is waiting or under way. There is one at most, since only one box can have the focus. */
let searching: AbortController | undefined

let picks = 0

const partOf = (box: Element, role: string): HTMLElement => box.closest('turbo-lookup')!.querySelector(`[role=${role}]`)!

const optionsOf = (box: Element): HTMLElement[] => [...partOf(box, 'listbox').children] as HTMLElement[]

function show (box: HTMLInputElement, isOpen: boolean, active?: HTMLElement): void {
  const list = partOf(box, 'listbox')
  list.hidden = !isOpen
  const attributes = {
    role: 'combobox',
    'aria-autocomplete': 'list',
    'aria-controls': list.id,
    'aria-expanded': String(isOpen),
    'aria-activedescendant': active?.id
  }
  for (const [name, value] of Object.entries(attributes)) assign(box, name, value)
  for (const option of optionsOf(box)) option.setAttribute('aria-selected', String(option === active))
  active?.scrollIntoView({ block: 'nearest' })
}

function clear (box: HTMLInputElement): void {
  searching?.abort()
  partOf(box, 'listbox').replaceChildren()
  partOf(box, 'status').textContent = ''
  show(box, false)
}

async function search (box: HTMLInputElement, signal: AbortSignal): Promise<void> {
  const form = box.closest('form')!
  try {
    const answer = await ask(form, { touched: [], more: [[box.name, box.value]] }, signal)
    const counterpart = answer.querySelector(`turbo-lookup [name="${CSS.escape(box.name)}"]`)
    if (signal.aborted || counterpart === null) return
    list(box, counterpart)
    noteOutcome(form)
  } catch (error) {
    if (signal.aborted) return
    partOf(box, 'status').textContent = box.closest('turbo-lookup')!.getAttribute('failure')
    noteOutcome(form, error)
  }
}

function list (box: HTMLInputElement, counterpart: Element): void {
  const rankOf = (choice: HTMLElement): number => Number(choice.dataset.match)
  const matches = [...partOf(counterpart, 'group').querySelectorAll<HTMLElement>('[data-match]')]
  const options = matches.sort((one, other) => rankOf(one) - rankOf(other)).map((choice, index) => {
    const option = Object.assign(document.createElement('div'), { id: `${box.id}-option-${index}` })
    option.setAttribute('role', 'option')
    option.textContent = choice.textContent!.trim()
    // The radio button or checkbox that it stands for, in its theme's markup.
    option.appendChild(document.createElement('template')).content.append(choice)
    return option
  })
  partOf(box, 'listbox').replaceChildren(...options)
  partOf(box, 'status').textContent = partOf(counterpart, 'status').textContent
  show(box, options.length > 0 && box === document.activeElement)
}

/** Gives the input that stands for an option, which it adds to the lookup if need be. */
function inputFor (box: HTMLInputElement, option: Element): HTMLInputElement {
  const group = partOf(box, 'group')
  const choice = document.importNode(option.querySelector('template')!.content.firstElementChild!, true)
  const added = choice.querySelector('input')!
  const inputs = [...group.querySelectorAll('input')]
  const present = inputs.find(({ value }) => value === added.value)
  if (present) return present

  if (added.type === 'radio') for (const other of inputs) if (other.value) other.closest('[data-lookup-choice]')!.remove()
  // The server numbers the ids of each answer from the start.
  const id = `${box.id}-pick-${Date.now().toString(36)}-${picks++}`
  for (const label of choice.querySelectorAll('label[for]')) label.setAttribute('for', id)
  added.id = id
  group.append(choice)
  return added
}

function pick (box: HTMLInputElement, option: Element): void {
  const input = inputFor(box, option)
  input.checked = true
  box.value = ''
  clear(box)
  partOf(box, 'status').append(Object.assign(document.createElement('span'), { textContent: option.textContent }))
  for (const name of ['input', 'change']) input.dispatchEvent(new Event(name, { bubbles: true }))
}

function onKey (box: HTMLInputElement, key: string): boolean {
  const options = optionsOf(box)
  const isOpen = !partOf(box, 'listbox').hidden
  const index = options.findIndex(({ id }) => id === box.getAttribute('aria-activedescendant'))
  if (key === 'ArrowDown' && options.length > 0) show(box, true, options[(index + 1) % options.length])
  // A refresh of the page may have emptied the list.
  else if (key === 'ArrowDown' && box.value.trim() !== '') noteText(box)
  else if (key === 'ArrowUp' && options.length > 0) show(box, true, options.at(Math.max(index, 0) - 1))
  else if (key === 'Escape' && isOpen) show(box, false)
  else if (key === 'Escape' && box.value !== '') clear(Object.assign(box, { value: '' }))
  else if (key === 'Enter' && isOpen && (index >= 0 || options.length === 1)) pick(box, options[Math.max(index, 0)]!)
  // With text in the box, Enter means to choose and not to save.
  else return key === 'Enter' && box.value.trim() !== ''
  return true
}

function onBox<Type extends keyof WindowEventMap> (
  type: Type,
  listener: (box: HTMLInputElement, event: WindowEventMap[Type]) => void
): void {
  addEventListener(type, (event) => {
    if ((event.target as Element).matches?.(boxSelector)) listener(event.target as HTMLInputElement, event)
  })
}

function noteText (box: HTMLInputElement): void {
  // The matches of the text before must not be picked for this one.
  clear(box)
  if (box.value.trim() === '') return
  const { signal } = searching = new AbortController()
  setTimeout(() => signal.aborted || search(box, signal), typingPause)
}

onBox('input', noteText)
onBox('focusin', (box) => show(box, false))
onBox('focusout', (box) => show(box, false))
onBox('keydown', (box, event) => {
  if (!event.isComposing && onKey(box, event.key)) event.preventDefault()
})

// The box keeps the focus.
addEventListener('mousedown', (event) => {
  if ((event.target as Element).closest?.('turbo-lookup [role=listbox]')) event.preventDefault()
})

addEventListener('click', ({ target }) => {
  const option = (target as Element).closest?.('turbo-lookup [role=option]')
  if (option) pick(option.closest('turbo-lookup')!.querySelector('[type=text]')!, option)
})

// The visitor may have been quicker than this script.
if (document.activeElement?.matches(boxSelector)) noteText(document.activeElement as HTMLInputElement)

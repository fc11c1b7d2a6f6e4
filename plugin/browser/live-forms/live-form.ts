// Decides when one form is to be brought up to date, and what to take from the answer.
import { type Control, refused } from '../work/drafts.js'
import { ask, noteOutcome } from './ask.js'
import { showErrors, showFailure, showsError } from './errors.js'
import { errorSlotOf, fieldNameOf, isTyped, isUnder } from './fields.js'
import { clickIsOver } from './pointer.js'
import { regionName, regionsAffectedBy, updateRegions } from './regions.js'

/** How long typing must pause before the app is asked, in milliseconds. */
const typingPause = 300

export class LiveForm {
  readonly #form: HTMLFormElement
  /** The fields whose errors are shown. */
  readonly #touched = new Set<string>()
  /** The fields that have changed since their dependents were last brought up to date. */
  readonly #changed = new Set<string>()
  /** Only the latest question is ever answered, and any change takes it back. */
  #asking: AbortController | undefined
  #timer: number | undefined
  #submissions = 0

  constructor (form: HTMLFormElement) {
    this.#form = form
  }

  noteInput (control: Control): void {
    const name = fieldNameOf(control)
    const delay = isTyped(control) ? typingPause : 0
    control.closest('[fresh]')?.removeAttribute('fresh')
    // An error goes as soon as it is mended, but a new one waits until the field is left.
    const isMending = showsError(this.#form, name)
    if (isMending) this.#touched.add(name)
    else if (control === document.activeElement) this.#touched.delete(name)

    this.noteChange(name, delay)
    if (isMending) this.#askAfter(delay)
  }

  noteChange (name: string, delay: number): void {
    const isFollowed = regionsAffectedBy(this.#form, [name]).length > 0
    if (isFollowed) this.#changed.add(name)
    if (isFollowed || this.#asking) this.#askAfter(delay)
  }

  noteLeaving (name: string): void {
    // An error that came with the page may be one that only saving finds, so it stays until the field is edited.
    if (!errorSlotOf(this.#form, name) || (showsError(this.#form, name) && !this.#touched.has(name))) return
    this.#touched.add(name)
    this.#askAfter(0)
  }

  startOver (): void {
    this.#takeBack()
    this.#touched.clear()
  }

  /** The reply to a submission shows the whole form anew. If there is none, dependents are still owed their update. */
  pauseUntil (over: Promise<unknown>): void {
    this.startOver()
    this.#submissions++
    void over.then(() => {
      this.#submissions--
      this.#touched.clear()
      if (this.#changed.size > 0) this.#askAfter(typingPause)
    })
  }

  #takeBack (): void {
    clearTimeout(this.#timer)
    this.#asking?.abort()
    this.#asking = undefined
  }

  #askAfter (delay: number): void {
    this.#takeBack()
    for (const region of regionsAffectedBy(this.#form, this.#changed)) region.setAttribute('aria-busy', 'true')
    if (this.#submissions > 0) return
    const asking = this.#asking = new AbortController()
    this.#timer = setTimeout(() => void this.#update(asking.signal), delay)
  }

  async #update (signal: AbortSignal): Promise<void> {
    const form = this.#form
    if (!form.isConnected) return
    const regions = regionsAffectedBy(form, this.#changed)
    // What was wrong with a field's old choices says nothing of its new ones.
    for (const name of this.#touched) {
      if (regions.some((region) => isUnder(name, regionName(region)))) this.#touched.delete(name)
    }
    const touched = [...this.#touched].flatMap((name) => errorSlotOf(form, name)?.dataset.place ?? [])
    const more = [...form.querySelectorAll('[fresh]')].map((region): [string, string] => [region.getAttribute('fresh')!, ''])

    try {
      const answer = await ask(form, { touched, more }, signal)
      await clickIsOver()
      if (signal.aborted) return
      this.#show(answer, regions)
      noteOutcome(form)
    } catch (error) {
      if (signal.aborted) return
      noteOutcome(form, error)
    }
    showFailure(form, this.#changed.size > 0)
    this.#asking = undefined
    for (const region of regions) region.removeAttribute('aria-busy')
  }

  #show (answer: HTMLFormElement, regions: Element[]): void {
    for (const name of this.#touched) showErrors(this.#form, answer, name)
    this.#changed.clear()
    if (regions.length === 0) return
    updateRegions(regions, answer)
    // No fresh render of the page has these fields, so a refresh must leave the form as it does one with errors.
    this.#form.setAttribute(refused, '')
  }
}

const mark = 'data-upload-bar'

function barAfter (input: HTMLInputElement): HTMLProgressElement {
  const bar = document.createElement('progress')
  bar.setAttribute(mark, '')
  bar.setAttribute('aria-label', input.dataset.uploadProgress!)
  // A content security policy allows these, and no style attribute.
  bar.style.display = 'block'
  bar.style.width = '100%'
  input.after(bar)
  return bar
}

/** A bar below each input whose files are being sent. Until it is told how far they are, it only shows activity. */
export class ProgressBars {
  readonly #bars: Array<{ bar: HTMLProgressElement, size: number }>

  constructor (inputs: readonly HTMLInputElement[]) {
    // One byte more, so that an empty file has a bar that can fill.
    const sizeOf = ({ files }: HTMLInputElement): number => [...files!].reduce((sum, { size }) => sum + size, 1)
    this.#bars = inputs.map((input) => ({ bar: barAfter(input), size: sizeOf(input) }))
  }

  static removeAll (): void {
    for (const bar of document.querySelectorAll(`[${mark}]`)) bar.remove()
  }

  /** Files are sent in the order of their inputs, so the bars fill one after another. */
  show (fraction: number): void {
    let sent = fraction * this.#bars.reduce((sum, { size }) => sum + size, 0)
    for (const { bar, size } of this.#bars) {
      bar.value = Math.min(Math.max(sent / size, 0), 1)
      sent -= size
    }
  }

  remove (): void {
    for (const { bar } of this.#bars) bar.remove()
  }
}

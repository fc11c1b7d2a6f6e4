// The script has two parts. Every page loads the core. Only a page with a <turbo-live-source> needs the live part:
// its connection, refreshes, and the merging of updates round the user's work. The core knows it by this interface.
import type { StreamElement } from './turbo.js'

export interface LivePart {
  /** Hears that a source has been added, removed or rendered again. */
  onSourceChange (): void
  /** The hub's update whose streams Turbo is announcing at this moment. */
  itemBeingRendered (): { isWanted (): boolean } | undefined
  /** Whether a stream is this page's own change, which it has shown already. */
  hasShown (stream: StreamElement): boolean
  /** Morphs in place of a stream's action, if that would take away work. It says whether it did. */
  mergeRoundWork (stream: StreamElement): boolean
  /** Runs a refresh stream. */
  refresh (stream: StreamElement, isFromHub: boolean): void
  /** Runs the stream of stream.fetch(). */
  fetch: (stream: StreamElement, isFromHub: boolean) => void
  /** Runs the stream of stream.reload(). */
  reload: (stream: StreamElement, isFromHub: boolean) => void
  /** Whether a stream may be for a topic that its target's frame has given up. If so, the page refreshes. */
  refreshIfMisplaced (stream: StreamElement): boolean
  /** Hears that the page cannot be sure of what it shows. */
  doubt (): void
  isRefreshOwed (): boolean
}

export const sourceTag = 'turbo-live-source'

/** The source elements that are on the page. */
export const sourceElements = new Set<Element>()

let part: LivePart | undefined
let load: (() => void) | undefined

/** The live part, if it has loaded and this page is live. */
export const livePart = (): LivePart | undefined => sourceElements.size > 0 ? part : undefined

/** The live part even if the page has just lost its last source. */
export const loadedLivePart = (): LivePart | undefined => part

export function setLivePart (given: LivePart): void {
  part = given
  part.onSourceChange()
}

/** Calls back once, as soon as a page has a source. */
export function whenLive (callback: () => void): void {
  load = callback
  if (sourceElements.size > 0) noteChange()
}

function noteChange (): void {
  load?.()
  load = undefined
  part?.onSourceChange()
}

if (!customElements.get(sourceTag)) {
  customElements.define(sourceTag, class extends HTMLElement {
    static observedAttributes = ['signed']

    connectedCallback (): void {
      sourceElements.add(this)
      noteChange()
    }

    disconnectedCallback (): void {
      sourceElements.delete(this)
      noteChange()
    }

    attributeChangedCallback (): void {
      if (this.isConnected) noteChange()
    }
  })
}

// What is left to do after a render has been merged round the user's work.
import { holdsWork } from '../work/find-work.js'
import type { Merged } from '../work/merge.js'
import { requestRefresh } from './schedule.js'

/** Elements that are out of date for the sake of the work in them. */
const heldBack = new Set<Element>()

export function followUp (merged: Merged, followsLoss?: boolean): void {
  for (const frame of merged.frames) void requestRefresh({ spread: 'none', followsLoss }, frame)
  for (const element of heldBack) if (!element.isConnected) heldBack.delete(element)
  for (const element of merged.heldBack) heldBack.add(element)
}

function refreshWhatIsFree (): void {
  for (const element of heldBack) {
    if (element.isConnected && holdsWork(element)) continue
    heldBack.delete(element)
    if (element.isConnected) void requestRefresh({ spread: 'broadcast' })
  }
}

// Each of these events comes a moment before its effect.
for (const name of ['focusout', 'change', 'reset', 'close', 'turbo:submit-end']) {
  addEventListener(name, () => heldBack.size > 0 && setTimeout(refreshWhatIsFree, 100), true)
}

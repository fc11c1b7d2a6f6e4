// An update that the user did not ask for must not take away their work, so where it would, it is morphed instead.
import { replacedBy } from '../actions/apply.js'
import { insertions } from '../actions/versions.js'
import { followUp } from '../refresh/follow-up.js'
import type { StreamElement } from '../turbo.js'
import { findWork, type WorkOptions } from '../work/find-work.js'
import { merge } from '../work/merge.js'
import { noteServersWork } from '../work/widgets.js'

const workOptions: WorkOptions = { keepsPreviews: false, takesAllFrames: false }

/** It says whether there was any work, and so whether the stream has been applied. */
export function mergeRoundWork (stream: StreamElement): boolean {
  const replaced = insertions.includes(stream.action) ? replacedBy(stream) : stream.targetElements
  const replaces = stream.action === 'update' ? 'children' : 'element'
  const losesWork = (element: Element): boolean =>
    [...findWork(element, workOptions).keys()].some((holder) => replaces === 'element' || holder !== element)
  if (!replaced.some(losesWork)) return false

  for (const element of replaced) {
    const merged = noteServersWork(() => merge(element, stream.templateContent, { ...workOptions, replaces }))
    followUp(merged)
  }
  return true
}

import { knownFailure, reported } from './failures.js'

const remedy = 'A broadcast is rendered once for everyone, with no locals. Give the partial what is the same for all as data. For what differs, broadcast stream.fetch(url) or stream.reload(frameId), so that each page asks for its own markup; see docs/per-viewer.md'

/**
 * Adds advice to the error of a broadcast's partial, if that lacked what a reply's locals would have given it. `locals`
 * are those of the reply that the broadcast was made through. With no reply, any name that is absent may be one.
 */
export function explainMissingLocals (error: unknown, locals: object | undefined): unknown {
  const failure = knownFailure(error)
  const name = failure?.absentNames.find((absent) => locals === undefined || absent in locals)
  if (failure === undefined || name === undefined) return error
  failure.advice = locals === undefined
    ? `The template reads "${name}", which is not in its data, and may be meant to come from reply.locals. ${remedy}`
    : `The template reads "${name}", which is in reply.locals. ${remedy}`
  return reported(error as Error)
}

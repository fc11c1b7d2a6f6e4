import { streamMediaType } from '../streams/markup.js'

/** How Turbo starts the header. */
const streamsFirst = `${streamMediaType},`
const mentionsStreams = /turbo-stream/i
const quoted = /"(?:[^"\\]|\\.)*"?/g
const mediaRange = /(?:[^,"]|"(?:[^"\\]|\\.)*"?)+/g
const streamRange = /^\s*text\/vnd\.turbo-stream\.html\s*(?:;|$)/i
const refused = /;\s*q\s*=\s*0(?:\.0*)?\s*(?:;|$)/i

/** Whether an `Accept` header asks for streams by name. A wildcard does not: every browser and tool sends one. */
export function namesStreams (accept: string | undefined): boolean {
  if (accept === undefined || !mentionsStreams.test(accept)) return false
  if (accept.startsWith(streamsFirst)) return true
  return ranges(accept).some((range) => streamRange.test(range) && !refused.test(range.replace(quoted, '')))
}

/** Gives the header as a browser without Turbo would have sent it. */
export function withoutStreams (accept: string | undefined): string {
  return ranges(accept).filter((range) => !streamRange.test(range)).join(',').trim() || 'text/html'
}

function ranges (accept: string | undefined): string[] {
  return accept?.match(mediaRange) ?? []
}

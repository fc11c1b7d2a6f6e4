import { streamMediaType } from '../../streams/markup.js'
import { readStreams, type FoundElement } from '../read-markup.js'
import { checkExpectation, excerpt, failure, fitting, listed, shortfall, type StreamExpectation } from './expectation.js'
import { markupOf, type ParsedStream, type StreamSource, toParsed } from './parse-streams.js'

interface TestedReply {
  statusCode?: number
  headers?: Record<string, unknown>
}

/**
 * Asserts that a response or markup holds a stream, and gives those that fit. A response must have the content type
 * of streams.
 *
 * @example
 * assertStream(response, { action: 'append', target: 'tasks', text: 'Buy milk' })
 */
export function assertStream (source: StreamSource, expected: StreamExpectation = {}): ParsedStream[] {
  const wanted = checkExpectation('assertStream()', expected)
  const streams = readStreams(markupOf(source))
  const found = fitting(streams, wanted)
  const { headers } = source as TestedReply
  const problem = headers && !String(headers['content-type']).startsWith(streamMediaType)
    ? `Expected a response of type ${streamMediaType}. Did the request have turboHeaders()?`
    : shortfall(found.length, wanted)
  if (problem) throw failure(assertStream, [problem, ...describe(source, streams)])
  return found.map(toParsed)
}

/**
 * Asserts that a response or markup holds no stream, or none of a kind.
 *
 * @example
 * assertNoStream(response, { target: 'errors' })
 */
export function assertNoStream (source: StreamSource, unwanted: Omit<StreamExpectation, 'count'> = {}): void {
  const kind = checkExpectation('assertNoStream()', unwanted, { without: 'count' })
  const streams = readStreams(markupOf(source))
  const problem = shortfall(fitting(streams, kind).length, { ...kind, count: 0 })
  if (problem) throw failure(assertNoStream, [problem, ...describe(source, streams)])
}

function describe (source: StreamSource, streams: FoundElement[]): string[] {
  const { statusCode, headers } = source as TestedReply
  const redirect = headers?.location === undefined ? '' : ` to ${String(headers.location)}`
  const what = headers ? `The response (${statusCode}${redirect}, ${String(headers['content-type'] ?? 'no content type')})` : 'The markup'
  if (streams.length > 0) return [`${what} holds:`, ...listed(streams)]
  const body = excerpt(markupOf(source))
  return body ? [`${what} holds no streams:`, `  ${body}`] : [`${what} is empty.`]
}

import { idFor, type Identified } from '../../html/dom-id.js'
import { isPlainObject } from '../../html/text.js'
import { type FoundElement, readFrames } from '../read-markup.js'
import { checkExpectation, type ElementExpectation, excerpt, failure, fitting, listed, shortfall } from './expectation.js'
import { markupOf, type StreamSource } from './parse-streams.js'

type FrameName = string | RegExp | Identified

/** Describes a frame. What is left out may be anything. */
export interface FrameExpectation extends ElementExpectation {
  id?: FrameName
  src?: string | RegExp
  loading?: string | RegExp
  target?: string | RegExp
}

/** One `<turbo-frame>`. An attribute that it lacks is `undefined`. */
export interface ParsedFrame {
  id: string | undefined
  src: string | undefined
  loading: string | undefined
  target: string | undefined
  /** What it holds, exactly as it was sent. */
  html: string
}

const frameAttributes = ['id', 'src', 'loading', 'target']

/**
 * Asserts that a response or markup holds a frame, and gives those that fit. An id or a record stands for `{ id }`.
 *
 * @example
 * assertFrame(response, { id: 'comments', loading: 'lazy' })
 */
export function assertFrame (
  source: StreamSource,
  expected: FrameExpectation | FrameName = {}
): ParsedFrame[] {
  const wanted = checkExpectation('assertFrame()', inFull(expected), { attributeKeys: frameAttributes })
  const frames = readFrames(markupOf(source))
  const found = fitting(frames, wanted)
  const problem = shortfall(found.length, wanted, '', 'frame')
  if (problem) throw failure(assertFrame, [problem, ...describe(source, frames)])
  return found.map(({ attributes: { id, src, loading, target }, html }) => ({ id, src, loading, target, html }))
}

/**
 * Asserts that a response or markup holds no frame, or none of a kind.
 *
 * @example
 * assertNoFrame(response, 'editor')
 */
export function assertNoFrame (
  source: StreamSource,
  unwanted: Omit<FrameExpectation, 'count'> | FrameName = {}
): void {
  const kind = checkExpectation('assertNoFrame()', inFull(unwanted), { attributeKeys: frameAttributes, without: 'count' })
  const frames = readFrames(markupOf(source))
  const problem = shortfall(fitting(frames, kind).length, { ...kind, count: 0 }, '', 'frame')
  if (problem) throw failure(assertNoFrame, [problem, ...describe(source, frames)])
}

function inFull (expected: FrameExpectation | FrameName): FrameExpectation {
  return isPlainObject(expected) ? expected : { id: idFor(expected) ?? expected as RegExp }
}

function describe (source: StreamSource, frames: FoundElement[]): string[] {
  const { statusCode } = source as { statusCode?: number }
  const subject = statusCode === undefined ? 'The markup' : `The response (${statusCode})`
  if (frames.length > 0) return [`${subject} holds:`, ...listed(frames, 'turbo-frame')]
  return [`${subject} holds no frames: ${excerpt(markupOf(source)) || '(it is empty)'}`]
}

export {
  assertBroadcast,
  assertNoBroadcast,
  type BroadcastExpectation,
  type BroadcastingApp,
  broadcastStreams,
  drainBroadcasts
} from './broadcasts.js'
export type { StreamExpectation } from './expectation.js'
export { assertFrame, assertNoFrame, type FrameExpectation, type ParsedFrame } from './frames.js'
export { turboHeaders, type TurboHeadersOptions } from './headers.js'
export { type ParsedStream, parseStreams, type StreamSource } from './parse-streams.js'
export { assertNoStream, assertStream } from './replies.js'

// What is measured, at what size, and the rows of the table that each measurement fills.
import { broadcasts } from './scenarios/broadcasts.js'
import { fanOut } from './scenarios/fan-out.js'
import { forms } from './scenarios/forms.js'
import { idleHeap } from './scenarios/idle-heap.js'
import { otherTopics } from './scenarios/other-topics.js'
import { publishing } from './scenarios/publishing.js'
import { jsonReply, noise, streamReply } from './scenarios/replies.js'
import { twoHubs } from './scenarios/two-hubs.js'

const replySize = { requests: 500, generations: 4, warmUps: 40, rounds: 80 }

export const benchmarks = {
  streams: {
    measure: streamReply,
    size: replySize,
    rows: [{ work: 'A reply of three streams, two with partials', beside: 'a route written by hand', atMost: 1.05 }]
  },
  json: {
    measure: jsonReply,
    size: replySize,
    rows: [{ work: 'A JSON route that uses nothing of the plugin', beside: 'Fastify alone', atMost: 1.03 }]
  },
  noise: {
    measure: noise,
    size: replySize,
    rows: [{ work: 'That route on Fastify alone, to show the noise', beside: 'the same again' }]
  },
  publish: {
    measure: publishing,
    size: { updates: 1000, warmUps: 8, rounds: 15 },
    rows: [
      { work: '`hub.publish` of 1 KB, 32 at a time', beside: '`fetch` with a ready token', theirs: 'fetch', atLeast: 5 },
      { work: 'the same', beside: 'a bare undici `Pool`', theirs: 'pool', atMost: 1.15 }
    ]
  },
  'fan-out': {
    measure: fanOut,
    size: { subscribers: 2000, burst: 1, bursts: 3, warmUps: 4, rounds: 20 },
    rows: [{ work: 'A delivery among 2,000 subscribers, one update at a time', beside: 'better-sse', atLeast: 1.4 }]
  },
  bursts: {
    measure: fanOut,
    size: { subscribers: 2000, burst: 10, bursts: 1, warmUps: 4, rounds: 20 },
    rows: [{ work: 'A delivery among 2,000 subscribers, in bursts of 10', beside: 'better-sse', atLeast: 4 }]
  },
  heap: {
    measure: idleHeap,
    size: { subscribers: 10_000, anonymous: true },
    rows: [{ work: 'Heap for an idle subscriber, at 10,000', beside: 'better-sse', unit: 'bytes', atMost: 0.7 }]
  },
  'heap-token': {
    measure: idleHeap,
    size: { subscribers: 10_000, anonymous: false },
    rows: [{ work: 'Heap for an idle subscriber with a token, at 10,000', beside: 'better-sse', unit: 'bytes', atMost: 0.7 }]
  },
  topics: {
    measure: otherTopics,
    size: { many: 10_000, few: 100, updates: 2000, warmUps: 8, rounds: 25 },
    rows: [{ work: 'A publish with 10,000 subscribers on other topics', beside: 'the same with 100', atMost: 1.5 }]
  },
  broadcasts: {
    measure: broadcasts,
    size: { count: 1000, warmUps: 5, rounds: 11 },
    rows: [{ work: '1,000 broadcasts to one topic of an external hub', beside: '1,000 awaited publishes', atLeast: 20, better: 'sooner' }]
  },
  forms: {
    measure: forms,
    size: { many: 1000, few: 100, rowsInRound: 5000, warmUps: 5, rounds: 15 },
    rows: [{ work: 'Parse, validate and render a form of 1,000 rows', beside: 'the same with 100', atMost: 12 }]
  }
}

/** The benchmarks for a hub that the environment names: our clients against it, then the embedded hub beside it. */
export function benchmarksFor ({ name, cpu }) {
  const against = ({ rows: [first, ...rest], ...benchmark }) =>
    ({ ...benchmark, rows: [{ ...first, work: `${first.work}, with ${name}` }, ...rest] })
  const beside = (work, size) => ({
    measure: twoHubs,
    size: { warmUps: 2, rounds: 7, ...size },
    rows: [{ work: `The embedded hub's ${cpu ? 'CPU' : 'elapsed'} time for ${work}`, beside: name }]
  })
  return {
    publish: against(benchmarks.publish),
    broadcasts: against(benchmarks.broadcasts),
    accept: beside('a publish of 1 KB, 32 at a time', { subscribers: 1, size: 1024, burst: 2000, bursts: 1, width: 32 }),
    'fan-out': beside('a delivery, one update at a time', { subscribers: 2000, size: 200, burst: 1, bursts: 10 }),
    bursts: beside('a delivery, in bursts of 10', { subscribers: 2000, size: 200, burst: 10, bursts: 2 })
  }
}

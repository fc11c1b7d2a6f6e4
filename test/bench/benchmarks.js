// What is measured, at what size, and the rows of the table that each measurement fills.
import { broadcasts } from './scenarios/broadcasts.js'
import { browserUpdates } from './scenarios/browser-updates.js'
import { connections } from './scenarios/connections.js'
import { fanOut } from './scenarios/fan-out.js'
import { forms } from './scenarios/forms.js'
import { idleHeap } from './scenarios/idle-heap.js'
import { otherTopics } from './scenarios/other-topics.js'
import { emptyForm, livePage, plainPage, refusedForm, startUp, validForm } from './scenarios/pages.js'
import { postgresWrites } from './scenarios/postgres-writes.js'
import { publishing } from './scenarios/publishing.js'
import { jsonReply, noise, streamReply } from './scenarios/replies.js'
import { twoHubs } from './scenarios/two-hubs.js'
import { deliveryCpu, deliveryLatency, residentMemory } from './scenarios/two-nodes.js'

const replySize = { requests: 500, generations: 4, warmUps: 40, rounds: 80 }

const pageSize = { requests: 300, generations: 3, warmUps: 40, rounds: 50 }

const page = (measure, work, atMost) => ({ measure, size: pageSize, rows: [{ work, beside: 'the same written by hand', atMost }] })

const socketIo = 'socket.io on Redis Streams'
const insert = 'a single-row `INSERT`'

/** Each names the engines that it starts. */
const onSharedLogs = {
  'nodes-fan-out': {
    measure: deliveryCpu,
    engines: ['Redis'],
    size: { subscribers: 2000, burst: 1, bursts: 4, generations: 2, warmUps: 8, rounds: 15 },
    rows: [{ work: 'A delivery on two nodes with Redis, one update at a time', beside: socketIo, atLeast: 1.2 }]
  },
  'nodes-bursts': {
    measure: deliveryCpu,
    engines: ['Redis'],
    size: { subscribers: 2000, burst: 10, bursts: 2, generations: 2, warmUps: 6, rounds: 10 },
    rows: [{ work: 'A delivery on two nodes with Redis, in bursts of 10', beside: socketIo, atLeast: 5 }]
  },
  'nodes-memory': {
    measure: residentMemory,
    engines: ['Redis'],
    size: { subscribers: 2000, generations: 5 },
    rows: [{ work: 'Resident memory for a subscriber on those nodes', beside: socketIo, unit: 'bytes', atMost: 0.75 }]
  },
  'nodes-memory-fixed': {
    measure: residentMemory,
    engines: ['Redis'],
    // V8's space for new objects grows to as much as 32 MB in a busy process, however few connections it has.
    size: { subscribers: 2000, generations: 3, flags: ['--max-semi-space-size=1'] },
    rows: [{ work: "the same with V8's space for new objects held at 2 MB", beside: socketIo, unit: 'bytes' }]
  },
  'nodes-latency': {
    measure: deliveryLatency,
    engines: ['Redis', 'Postgres'],
    size: { subscribers: 2000, updates: 20, warmUps: 2, rounds: 11 },
    rows: [
      { work: 'From a publish to a subscriber on those nodes, 99th percentile', beside: socketIo, atMost: 1 },
      { work: 'the same with Postgres', beside: socketIo, ours: 'postgres' }
    ]
  },
  'postgres-writes': {
    measure: postgresWrites,
    engines: ['Postgres'],
    // The warm-up fills the log, so that every write that is measured also trims it.
    size: { publishers: 32, updates: 3200, warmUps: 4, rounds: 11 },
    rows: [
      { work: 'A publish of 1 KB to Postgres, 32 at a time on two nodes', beside: insert, atMost: 1 },
      { work: 'the same from two workers, which do not read the log', beside: insert, ours: 'workers' },
      { work: 'the same from 32 workers, each with its own connection', beside: insert, ours: 'apart' }
    ]
  }
}

export const benchmarks = {
  streams: {
    measure: streamReply,
    size: replySize,
    rows: [{ work: 'A reply of three streams, two with partials', beside: 'a route written by hand', atMost: 1.05 }]
  },
  page: page(plainPage, 'A page of 25 included rows with `domId`', 1.05),
  'live-page': page(livePage, 'That page with `turboScripts()` and a `turboStreamFrom()`, with `identify`', 1.15),
  'form-get': page(emptyForm, 'A page with a form of eight text fields', 1.5),
  'form-422': page(refusedForm, 'Its POST with one error, answered 422', 1.25),
  'form-303': page(validForm, 'Its valid POST, answered 303', 1.25),
  'start-up': {
    measure: startUp,
    size: { warmUps: 2, rounds: 21 },
    rows: [{ work: 'Start-up', beside: 'Fastify with @fastify/view and Eta', atMostMore: 50_000 }]
  },
  connection: {
    measure: connections,
    size: { count: 500, generations: 2, warmUps: 10, rounds: 12 },
    rows: [{ work: "A page's connection: its token and its subscription", beside: 'a socket.io handshake', atMost: 1 }]
  },
  browser: {
    measure: browserUpdates,
    inBrowser: true,
    size: { count: 1000, warmUps: 3, rounds: 21 },
    rows: [{ work: 'In Chromium, 1,000 updates with versions to 1,000 rows', beside: "Turbo's own stream source", atMost: 1.1 }]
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
  },
  ...onSharedLogs
}

/** The benchmarks for a hub that the environment names: our clients against it, then the embedded hub beside it. */
export function benchmarksFor ({ name, cpu }) {
  const against = ({ rows: [first, ...rest], ...benchmark }) =>
    ({ ...benchmark, rows: [{ ...first, work: `${first.work}, with ${name}` }, ...rest] })
  const beside = (work, size, atMost) => ({
    measure: twoHubs,
    size: { warmUps: 2, rounds: 7, ...size },
    rows: [{ work: `The embedded hub's ${cpu ? 'CPU' : 'elapsed'} time for ${work}`, beside: name, atMost }]
  })
  return {
    publish: against(benchmarks.publish),
    broadcasts: against(benchmarks.broadcasts),
    accept: beside('a publish of 1 KB, 32 at a time', { subscribers: 1, size: 1024, burst: 2000, bursts: 1, width: 32 }, 1),
    'fan-out': beside('a delivery, one update at a time', { subscribers: 2000, size: 200, burst: 1, bursts: 10 }),
    bursts: beside('a delivery, in bursts of 10', { subscribers: 2000, size: 200, burst: 10, bursts: 2 })
  }
}

import { manyPosts, storedUploads, tinyChunks, unwantedFiles, uploadsInMemory } from './bodies.js'
import { waitingBroadcasts, waitingPublishes } from './outages.js'
import { manyPatterns, manyTopics, manyTrackedTopics, stalledSubscribers } from './subscribers.js'

const scenarios = {
  chunks: ['uploads and POSTs of 0.9 MB in chunks of one byte', () => tinyChunks({ size: 900_000, each: 2 })],
  discards: ['files of 45 MB that no field takes', () => unwantedFiles({ megabytes: 45, each: 4 })],
  uploads: ['twenty uploads of 45 MB at once', () => storedUploads({ count: 20 })],
  diskless: ['twenty unfinished uploads of 45 MB, with no disk', () => uploadsInMemory({ count: 20 })],
  posts: ['400 unfinished POSTs of 1 MB to the hub', () => manyPosts({ count: 400 })],
  broadcasts: ['broadcasts of 30 KB while the hub is down', () => waitingBroadcasts({ count: 10_000, size: 30_000, topics: 20 })],
  publishes: ['publishes of 30 KB while the hub is down', () => waitingPublishes({ count: 10_000, size: 30_000, topics: 20 })],
  topics: ['subscribers of 1,000 topics each', () => manyTopics({ count: 630 })],
  presence: ['the same, with subscriptions tracked', () => manyTrackedTopics({ count: 630 })],
  patterns: ['subscribers of 100 patterns each', () => manyPatterns({ count: 100 })],
  stalls: ['100 subscribers who stop reading', () => stalledSubscribers({ count: 100, size: 100_000, rounds: 70 })]
}

export const memoryScenarios = Object.fromEntries(
  Object.entries(scenarios).map(([name, [load, run]]) => [`memory-${name}`, { title: `A heap of 256 MB: ${load}`, run }])
)

// Prints the table of docs/performance.md. Usage: node test/bench/run.js [name ...]
import { availableParallelism, cpus } from 'node:os'
import { benchmarks, benchmarksFor } from './benchmarks.js'
import { chosen } from './harness/chosen.js'
import { otherHub } from './harness/other-hub.js'
import { tableHead, tableRow } from './harness/table.js'

const hub = otherHub(process.env)
const toRun = chosen(hub ? benchmarksFor(hub) : benchmarks, process.argv.slice(2))

console.log(`Node ${process.versions.node} on ${process.platform} ${process.arch}, ${availableParallelism()} cores of ${cpus()[0]?.model}.\n`)
console.log(tableHead)
for (const { measure, size, rows } of toRun) {
  const samples = await measure(size, hub)
  for (const row of rows) console.log(tableRow(row, samples))
}

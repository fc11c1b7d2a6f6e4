import { withProcesses } from './processes.js'

/**
 * Measures the sides that `setUp(start)` gives, each a function that does one round and gives its cost. They take
 * turns, so that a busy moment of the machine falls on all alike. Each generation has new processes, because two runs
 * of the same code are compiled and laid out a little differently. Gives `{ side: cost }` for every round.
 */
export async function takeTurns ({ generations = 1, warmUps = 0, rounds = 1 }, setUp) {
  const samples = []
  for (let generation = 0; generation < generations; generation++) {
    await withProcesses(async (start) => {
      const sides = Object.entries(await setUp(start))
      for (let round = -warmUps; round < rounds; round++) {
        const sample = {}
        for (const [name, measure] of sides.reverse()) sample[name] = await measure()
        if (round >= 0) samples.push(sample)
      }
    })
  }
  return samples
}

/** What a meter such as a process's `cpu` advances by during `work`, for each of its operations. */
export async function costOf (meter, operations, work) {
  const before = await meter()
  await work()
  return (await meter() - before) / operations
}

/** A meter of elapsed time, in microseconds. */
export const clock = () => performance.now() * 1000

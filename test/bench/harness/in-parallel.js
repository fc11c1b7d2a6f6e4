/** Awaits `task(index, lane)` for each index below `count`, `width` of them at a time. */
export async function inParallel (count, width, task) {
  let next = 0
  await Promise.all(Array.from({ length: width }, async (_, lane) => {
    while (next < count) await task(next++, lane)
  }))
}

// Pages that stay connected: after a loss, each tries again with the page script's own delays.
import { once } from 'node:events'
import { setTimeout as sleep } from 'node:timers/promises'
import { retryDelay } from '../../../dist/plugin/browser/live/keeper.js'
import { inParallel } from '../harness/in-parallel.js'
import { connectPage, loadPage } from '../harness/page-client.js'

export default async function ({ url, count }) {
  async function reconnect (page, { retrySpread }) {
    for (let failures = 0; ; failures++) {
      await sleep(retryDelay(failures, retrySpread))
      if (await connectPage(page).catch(() => false)) return
    }
  }

  const pages = []
  await inParallel(count, 32, async (index) => {
    const page = await loadPage(url, `user${index}`)
    pages[index] = { page, ...await connectPage(page) }
  })
  // Each renews its token once, as a page does every few minutes, and so learns how crowded the process has become.
  await inParallel(count, 32, async (index) => {
    const { page, stream: old } = pages[index]
    const { stream, ticket } = await connectPage(page)
    old.destroy()
    once(stream, 'close').catch(() => {}).then(() => reconnect(page, ticket))
  })
  return {}
}

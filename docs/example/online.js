import { stream } from 'fastify-turbo'

/** Tells every page who has the board open, and gives a function that says so now. It works with any hub. */
export function online (app) {
  let shown = ''

  async function tell () {
    const { subscriptions } = await app.mercure.subscriptions('board')
    const names = [...new Set(subscriptions.map(({ payload }) => payload?.name ?? 'Someone'))].sort().join(', ')
    if (names !== shown) app.turbo.broadcast('board', stream.update('online', shown = names))
  }

  const timer = setInterval(() => tell().catch((error) => app.log.debug(error)), 1000).unref()
  app.addHook('preClose', async () => clearInterval(timer))
  return () => shown
}

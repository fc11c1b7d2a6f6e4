import { needsPostgres, startPostgres } from '../../support/engines/postgres.js'
import { needsRedis, startRedis } from '../../support/engines/redis.js'

const engines = {
  Redis: { start: startRedis, needs: needsRedis },
  Postgres: { start: startPostgres, needs: needsPostgres }
}

/** In milliseconds. It leaves room for a soak on a busy machine. */
const lifetime = 30 * 60_000

/** Options for a test that starts these engines. */
export const needsEngines = (names = []) => Object.assign({}, ...names.map((name) => engines[name].needs))

/** Runs `work` with a server of its own on loopback, which has ended by the time this settles. */
export async function withEngine (name, options, work) {
  const { start, needs } = engines[name]
  if (needs.skip) throw new Error(needs.skip)
  const engine = await start({ lifetime, ...options })
  try {
    return await work(engine)
  } finally {
    await engine.close()
  }
}

// Loads an app's packages and makes it ready, and gives how long that took.
import { fileURLToPath } from 'node:url'

const views = fileURLToPath(new URL('../views', import.meta.url))

export default async function ({ plugin }) {
  const began = performance.now()
  const app = (await import('fastify')).default()
  if (plugin) {
    await app.register(await import('fastify-turbo'), { views })
  } else {
    const { Eta } = await import('eta')
    await app.register(await import('@fastify/view'), { engine: { eta: new Eta() }, root: views })
  }
  await app.ready()
  return { microseconds: (performance.now() - began) * 1000 }
}

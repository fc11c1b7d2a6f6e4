import { stream } from 'fastify-turbo'

const namesOf = (users) => users.map(({ payload }) => payload.name).sort().join(', ')

/** Tells every page who has the board open, and gives a function that says so now. */
export function online (app) {
  // Only the embedded hub knows the app's users.
  if (process.env.MERCURE_URL) return async () => 'you'

  app.turbo.presence('board', ({ users }) => stream.update('online', namesOf(users)))
  return async () => namesOf(await app.turbo.whoIsOn('board'))
}

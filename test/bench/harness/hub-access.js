import { Hub } from 'fastify-turbo/mercure'

/** The key of the hubs that are started here. They listen on loopback alone. */
export const secret = 'a key for benchmarks, of more than 32 bytes'

/** A client of a hub that was started here or that the environment names. */
export const clientOf = ({ url, secret, protocol }) => new Hub({ url, protocol, jwt: { secret } })

/** What a process needs to reach a hub, in a form that can be sent to it. */
export const accessTo = ({ url, secret, protocol }) => ({ url, secret, protocol })

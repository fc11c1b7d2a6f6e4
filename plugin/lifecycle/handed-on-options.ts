import { isDeepStrictEqual } from 'node:util'
import type { FastifyInstance } from 'fastify'

const ofRegister = ['prefix', 'logLevel', 'logSerializers']
const ofLoaders = ['skipOverride']
/** The options of a server that `initialConfig` leaves out, or holds in another form. */
const ofServer = [
  'ajv',
  'childLoggerFactory',
  'clientErrorHandler',
  'frameworkErrors',
  'genReqId',
  'http',
  'https',
  'logger',
  'loggerInstance',
  'querystringParser',
  'return503OnClosing',
  'rewriteUrl',
  'routerOptions',
  'schemaController',
  'schemaErrorFormatter',
  'serializerOpts',
  'serverFactory',
  'trustProxy'
]
const handedOn = new Set([...ofRegister, ...ofLoaders, ...ofServer])

/**
 * Leaves out the options that reach a plugin without being meant for it. Fastify hands on those of `register()`;
 * fastify-cli gives an app its own and the server's, and @fastify/autoload gives those to each plugin.
 */
export function withoutHandedOn (fastify: FastifyInstance, options: object): object {
  const isServers = (name: string, value: unknown): boolean =>
    name in fastify.initialConfig && isDeepStrictEqual(Reflect.get(fastify.initialConfig, name), value)
  const meant = Object.entries(options).filter(([name, value]) => !handedOn.has(name) && !isServers(name, value))
  return Object.fromEntries(meant)
}

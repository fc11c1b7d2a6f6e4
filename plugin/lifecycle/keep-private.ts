import type { FastifyReply } from 'fastify'

/** Keeps a reply that is meant for one visitor out of shared caches. */
export function keepPrivate (reply: FastifyReply): void {
  const others = String(reply.getHeader('cache-control') ?? '')
    .match(/(?:[^,"]|"[^"]*")+/g)?.map((directive) => directive.trim())
    .filter((directive) => !/^(public|private|s-maxage)\b/i.test(directive))
  reply.header('cache-control', ['private', ...others ?? []].join(', '))
  for (const name of ['cdn-cache-control', 'surrogate-control']) if (reply.hasHeader(name)) reply.header(name, 'no-store')
}

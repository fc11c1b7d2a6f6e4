import type { FastifyReply } from 'fastify'

/** Adds to `Vary` each name of a list such as `'Accept, Turbo-Frame'` that it lacks. */
export function appendVary (reply: FastifyReply, names: string): void {
  const header = reply.getHeader('vary')
  if (header === undefined) {
    reply.header('vary', names)
    return
  }
  const present = String(header).split(',').map((name) => name.trim()).filter(Boolean)
  if (present.includes('*')) return
  const missing = names.split(', ').filter((name) => !present.some((had) => had.toLowerCase() === name.toLowerCase()))
  reply.header('vary', [...present, ...missing].join(', '))
}

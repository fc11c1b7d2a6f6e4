// A session is saved as its reply begins. Messages that a later stream takes from it would come again on the next page.
import type { FastifyReply } from 'fastify'

interface Session {
  get? (key: 'flash'): object | undefined
  set (key: 'flash', value: object): void
  /** @fastify/session has these two. A session that lives in its cookie cannot be changed any more. */
  reload? (): Promise<void>
  save (): Promise<void>
}

type WithSession = { session?: Session | null }

export function hasPendingFlashes ({ request }: FastifyReply): boolean {
  return Object.keys((request as WithSession).session?.get?.('flash') ?? {}).length > 0
}

/** The stored session is read anew, since saving this request's copy could undo a logout that has come meanwhile. */
export async function forgetSavedFlashes (reply: FastifyReply): Promise<void> {
  const request = reply.request as WithSession
  const own = request.session
  if (!own?.reload) return
  try {
    await own.reload()
    if (!hasPendingFlashes(reply)) return
    request.session!.set('flash', {})
    await request.session!.save()
  } finally {
    request.session = own
  }
}

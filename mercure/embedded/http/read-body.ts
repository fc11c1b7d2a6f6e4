import { Collector } from '../../memory/collector.js'
import { type Exchange, Refusal } from './exchange.js'
import type { HubState } from './hub-state.js'

/** Reads the body of a POST, within the limit on one and the total for all that are arriving. */
export function readBody (exchange: Exchange, { maxUpdateSize, limits, intake }: HubState): Promise<Buffer> {
  const { request, payload = request } = exchange
  return new Promise((resolve, reject) => {
    let collector: Collector | undefined = new Collector()
    const total = Math.max(limits.postBytes, maxUpdateSize)

    function refuse (status: number, reason: string): void {
      collector = undefined
      intake.release(body)
      reject(new Refusal(status, reason))
    }
    const tooLarge = (): void => refuse(413, `The body is over the limit (maxUpdateSize) of ${maxUpdateSize} bytes`)
    const broken = (): void => refuse(400, 'The body was cut short')
    const body = {
      shed: () => refuse(429, `The hub has reached its limit (limits.postBytes) of ${total} bytes in unfinished bodies, and this was the slowest`)
    }

    if (Number(request.headers['content-length']) > maxUpdateSize) return tooLarge()
    if (payload.destroyed) return broken()
    payload.on('error', broken).on('aborted', broken)
    payload.on('data', (chunk: Buffer) => {
      if (collector === undefined) return
      if (collector.size + chunk.length > maxUpdateSize) return tooLarge()
      collector.add(chunk)
      intake.grow(body, chunk.length, total)
    })
    payload.on('end', () => {
      intake.release(body)
      if (collector) resolve(Buffer.concat(collector.blocks))
      collector = undefined
    })
  })
}

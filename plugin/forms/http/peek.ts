import type { IncomingMessage } from 'node:http'
import type { Readable } from 'node:stream'

/** The most bytes that wait in the stream, where each chunk costs 200 bytes however short it is. */
const blockSize = 1024

const peeked = new WeakSet<Readable>()

/** Whether some of a body is gone. Node counts a peek as reading, so after one it takes a reader to show that. */
export function isTaken (body: Readable): boolean {
  return body.readableEnded || (peeked.has(body) ? body.readableFlowing !== null : body.readableDidRead)
}

/** Gives at least the first `size` bytes of a body and puts them back, so that Fastify reads it as if nobody had. */
export function peek (request: IncomingMessage, size: number, done: (start: Buffer) => void): void {
  const blocks: Buffer[] = []
  let length = 0
  peeked.add(request)

  function finish (start: Buffer): void {
    request.off('readable', onReadable).off('end', onEmpty).off('error', onBroken)
    // The stream leaves paused mode a tick after its last 'readable' listener has gone.
    process.nextTick(done, start)
  }
  function onReadable (): void {
    // The body is empty. Reading would use up its end, which cannot be put back.
    if (request.readableLength === 0) return finish(Buffer.alloc(0))
    // Asking for a size gives nothing until that much has come, and gives less only when the body has ended.
    for (let block; (block = request.read(blockSize) as Buffer | null) !== null;) {
      if (block.length < blockSize || length + block.length >= size) {
        const start = Buffer.concat([...blocks, block])
        request.unshift(start)
        return finish(start)
      }
      // One byte stays behind, or a body that ends with this block would end the stream before it is put back.
      blocks.push(block.subarray(0, -1))
      length += block.length - 1
      request.unshift(block.subarray(-1))
    }
  }
  // An empty body had ended before the peek began, and a parser would wait for that end for ever.
  function onEmpty (): void {
    delete request.headers['content-type']
    delete request.headers['transfer-encoding']
    finish(Buffer.alloc(0))
  }
  const onBroken = (): void => finish(Buffer.alloc(0))
  // Or the listener would start the reading a tick later, when an empty body may have ended.
  request.read(0)
  request.on('readable', onReadable).on('end', onEmpty).on('error', onBroken)
}

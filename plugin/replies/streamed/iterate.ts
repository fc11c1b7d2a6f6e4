import { Readable } from 'node:stream'

/**
 * Gives an iterator whose `return()` ends its source at once. A stream's own iterator waits for the value that it has
 * asked for, which a stalled source never sends.
 */
export function iterate<Value> (source: AsyncIterable<Value>): AsyncIterator<Value> {
  if (source instanceof ReadableStream) return iterateWebStream(source as ReadableStream<Value>)
  const iterator = source[Symbol.asyncIterator]()
  if (!(source instanceof Readable)) return iterator
  return {
    next: () => iterator.next(),
    async return () {
      source.destroy()
      return { done: true, value: undefined }
    }
  }
}

function iterateWebStream<Value> (source: ReadableStream<Value>): AsyncIterator<Value> {
  const reader = source.getReader()
  let hasFailed = false
  reader.closed.catch(() => { hasFailed = true })
  return {
    async next () {
      const result = await reader.read()
      if (result.done) reader.releaseLock()
      return result as IteratorResult<Value>
    },
    async return () {
      // Cancelling a stream that has failed only gives its error a second time.
      if (!hasFailed) await reader.cancel()
      return { done: true, value: undefined }
    }
  }
}

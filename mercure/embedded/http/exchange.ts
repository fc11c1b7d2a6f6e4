import type { IncomingMessage, ServerResponse } from 'node:http'
import type { Readable } from 'node:stream'
import { MercureError } from '../../errors.js'
import type { RefusalKind } from '../../protocol/protocol.js'

/** One request to the hub. HTTP/2's compatibility classes serve as well as these. */
export interface Exchange {
  request: IncomingMessage
  response: ServerResponse
  /** The scheme and host by which the client reached the hub. */
  origin: string
  /** What a proxy has stripped from the start of the path. */
  basePath?: string
  /** The body, where it is not to be read from `request`. */
  payload?: Readable
  /** The socket's address, then those that trusted proxies have passed on, nearest first. */
  addresses?: readonly string[]
  log: {
    info (details: object, message: string): void
    error (details: object, message: string): void
  }
}

/** A request that the hub will not serve. */
export class Refusal extends Error {
  readonly status: number
  /** Set for a fault of the token, whose details go to the log but not to the client. */
  readonly kind: RefusalKind | undefined

  constructor (status: number, reason: string, kind?: RefusalKind) {
    super(reason)
    this.status = status
    this.kind = kind
  }
}

/** Turns whatever `read` throws into a 400. */
export function orBadRequest<Result> (read: () => Result): Result {
  try {
    return read()
  } catch (error) {
    throw error instanceof Refusal ? error : new Refusal(400, (error as Error).message)
  }
}

/** Turns a failure of the log's engine into a 503, which does not name the engine's address. */
export function refuseForOutage (error: unknown): never {
  throw error instanceof MercureError ? new Refusal(503, `The hub cannot use its log (${error.code})`) : error
}

/** Parses a query or a form. URLSearchParams alone would let bytes that are not UTF-8 through, as U+FFFD. */
export function parseForm (text: string): URLSearchParams {
  for (const escapes of text.match(/(?:%[89a-f][\da-f])+/gi) ?? []) {
    try {
      decodeURIComponent(escapes)
    } catch {
      throw new Refusal(400, 'A parameter is not valid UTF-8')
    }
  }
  return new URLSearchParams(text)
}

export function queryOf ({ url = '' }: IncomingMessage): URLSearchParams {
  return parseForm(url.includes('?') ? url.slice(url.indexOf('?')) : '')
}

export function answer (response: ServerResponse, status: number, headers: Record<string, string>, body: string): void {
  // As bytes, or Node would write the headers in the body's encoding.
  response.writeHead(status, { 'x-content-type-options': 'nosniff', ...headers }).end(Buffer.from(body))
}

export const plainText = { 'content-type': 'text/plain; charset=utf-8' }

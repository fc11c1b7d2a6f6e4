/** Why something failed. docs/errors.md explains each code. */
export type MercureErrorCode =
  | 'MERCURE_INVALID_CONFIG'
  | 'MERCURE_INVALID_KEY'
  | 'MERCURE_INVALID_UPDATE'
  | 'MERCURE_INVALID_TOPIC'
  | 'MERCURE_UNKNOWN_HUB'
  | 'MERCURE_NO_SIGNING_KEY'
  | 'MERCURE_TOKEN_FAILED'
  | 'MERCURE_COOKIE_DOMAIN'
  | 'MERCURE_COOKIE_TOO_LARGE'
  | 'MERCURE_COOKIE_INSECURE'
  | 'MERCURE_UNAUTHORIZED'
  | 'MERCURE_TOPIC_NOT_GRANTED'
  | 'MERCURE_WRONG_PROTOCOL'
  | 'MERCURE_TOO_LARGE'
  | 'MERCURE_REJECTED'
  | 'MERCURE_REDIRECTED'
  | 'MERCURE_NOT_A_HUB'
  | 'MERCURE_NO_SUBSCRIPTIONS'
  | 'MERCURE_NEEDS_EMBEDDED_HUB'
  | 'MERCURE_HUB_BUSY'
  | 'MERCURE_HUB_FAILED'
  | 'MERCURE_UNREACHABLE'
  | 'MERCURE_TLS'
  | 'MERCURE_CONNECTION_LOST'
  | 'MERCURE_TIMEOUT'
  | 'MERCURE_ABORTED'
  | 'MERCURE_QUEUE_FULL'
  | 'MERCURE_CLOSED'

export interface MercureErrorDetails {
  hint?: string
  status?: number
  url?: string
  cause?: unknown
}

/**
 * Any failure of a hub, an update or their configuration. It never holds a token or a secret.
 *
 * @example
 * if (error instanceof MercureError && error.code === 'MERCURE_UNREACHABLE') retryLater()
 */
export class MercureError extends Error {
  override readonly name = 'MercureError'
  readonly code: MercureErrorCode
  /** What to do about it. The message ends with it too. */
  readonly hint: string | undefined
  /** The HTTP status, where the hub answered. */
  readonly status: number | undefined
  /** The URL of the hub. */
  readonly url: string | undefined
  /** Fastify would otherwise answer the app's visitor with the hub's `status`. */
  readonly statusCode = 500

  constructor (code: MercureErrorCode, message: string, details: MercureErrorDetails = {}) {
    super(details.hint ? `${message}. ${details.hint}.` : message, details.cause === undefined ? {} : { cause: details.cause })
    this.code = code
    this.hint = details.hint
    this.status = details.status
    this.url = details.url
  }
}

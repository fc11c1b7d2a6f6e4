import { randomUUID } from 'node:crypto'
import { assertKnownOptions } from '../../known-options.js'
import { streamMediaType } from '../../streams/markup.js'

/** The argument of `turboHeaders()`: which kind of Turbo request a test imitates. */
export interface TurboHeadersOptions {
  /** The id of the frame that sends the request. */
  frame?: string
  /** Default: a new one. */
  requestId?: string
}

/**
 * The headers that Turbo sends with a form.
 *
 * @example
 * await app.inject({ method: 'POST', url: '/tasks', headers: turboHeaders({ frame: 'new_task' }) })
 */
export function turboHeaders (options: TurboHeadersOptions = {}): Record<string, string> {
  assertKnownOptions('turboHeaders()', options, ['frame', 'requestId'])
  for (const [name, value] of Object.entries(options)) {
    if (value !== undefined && (typeof value !== 'string' || value === '')) {
      throw new TypeError(`The ${name} option of turboHeaders() must be a string that is not empty`)
    }
  }
  const { frame, requestId = randomUUID() } = options
  return {
    accept: `${streamMediaType}, text/html, application/xhtml+xml`,
    'x-turbo-request-id': requestId,
    ...frame !== undefined && { 'turbo-frame': frame }
  }
}

import { Agent, type Dispatcher, request } from 'undici'
import { connectionFailure } from '../../../mercure/hubs/http/failures.js'
import type { HubResponse } from '../../../mercure/hubs/http/pool.js'
import { Problem } from './report.js'

export interface Answer extends HubResponse {
  /** Present on an event stream, which stays open. Gives all that came once `marker` has, or when time is up. */
  readUntil? (marker: string): Promise<string>
}

type ProbeRequest = Partial<Pick<Dispatcher.RequestOptions, 'method' | 'body'>> & { headers?: Record<string, string> }

const maxAnswerSize = 64 * 1024

/** Sends the requests that a browser or a stranger would. It follows no redirect. */
export class Probe {
  readonly #agent: Agent
  readonly #timeout: number
  readonly #requests: AbortController[] = []

  constructor (timeout: number, ca: string[] | undefined) {
    this.#agent = new Agent({ connect: { ca, timeout } })
    this.#timeout = timeout
  }

  async ask (url: string, options: ProbeRequest = {}): Promise<Answer> {
    const place = url.split('?')[0]!
    const stop = new AbortController()
    this.#requests.push(stop)
    const inTime = async <Result>(work: Promise<Result>): Promise<Result> => {
      const timer = setTimeout(() => stop.abort(), this.#timeout)
      return work.finally(() => clearTimeout(timer))
    }

    try {
      const response = await inTime(request(url, { ...options, dispatcher: this.#agent, signal: stop.signal }))
      const { statusCode: status, headers } = response
      const body = response.body.on('error', () => {})
      const readUntil = (marker?: string): Promise<string> => inTime(read(body, marker))
      return status === 200 && String(headers['content-type']).startsWith('text/event-stream')
        ? { status, headers, body: '', readUntil }
        : { status, headers, body: await readUntil() }
    } catch (error) {
      if (!stop.signal.aborted) throw connectionFailure(place, error)
      throw new Problem('MERCURE_TIMEOUT', `${place} did not answer within ${this.#timeout} ms`, 'Check for a firewall on the way, and for a proxy that buffers responses; or raise --timeout')
    }
  }

  /** Ends every stream that is still open. */
  close (): Promise<void> {
    // Destroying the agent alone can leave a stream open, and with it the process.
    for (const request of this.#requests) request.abort()
    return this.#agent.destroy()
  }
}

async function read (body: AsyncIterable<Buffer>, marker: string | undefined): Promise<string> {
  let text = ''
  try {
    for await (const chunk of body) {
      text += chunk.toString()
      if (text.length > maxAnswerSize || (marker !== undefined && text.includes(marker))) break
    }
  } catch {
    // The check judges by what did arrive.
  }
  return text
}

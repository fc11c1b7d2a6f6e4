import type { FastifyReply, onSendHookHandler } from 'fastify'
import { holdReply } from './send.js'

/** The steps that a reply takes on its way out, in order. Each part of the plugin supplies its own. */
const order = [
  // Moves the status and headers of a fetch `Response` to the reply, where the other steps read them.
  'unwrapResponse',
  // `config.mercure` publishes the route's own JSON, so it comes before a formatter can replace that.
  'apiResource',
  // Formatters render templates, which may grant topics and add sources for the steps below.
  'formatters',
  // Sets 303 and `Vary`, by the final status and content type.
  'negotiation',
  'hubLinks',
  'hubCookies',
  // Fills in the signatures that waited for an asynchronous `identify`.
  'signSources',
  // The debug page records what the client is sent.
  'debug'
] as const

export type StepName = typeof order[number]

/** A new payload, or nothing to keep the one that there is. */
export type StepResult = { payload: unknown } | undefined | void

/** Ends a step that had to wait. `lateError` is what the handler threw meanwhile, after it had sent its reply. */
export type Finish = (lateError: Error | undefined) => StepResult

/**
 * A step returns a promise only when it really has to wait, so that most replies leave synchronously. It runs again
 * if a later hook fails and an error is sent instead.
 */
export type Step = (reply: FastifyReply, payload: unknown) => StepResult | Promise<Finish>

type Done = (error: Error | null, payload?: unknown) => void

/** Runs the steps, as the plugin's one `onSend` hook. */
export class LeavingSteps {
  readonly #byName = new Map<StepName, Step>()
  #inOrder: Step[] = []

  /** The last moment at which a streamed reply can get a cookie or change its session. It comes before any `onSend`. */
  beforeStreaming: (reply: FastifyReply) => void = () => {}

  set (name: StepName, step: Step): void {
    this.#byName.set(name, step)
    this.#inOrder = order.flatMap((each) => this.#byName.get(each) ?? [])
  }

  readonly onSend: onSendHookHandler = (_request, reply, payload, done) => {
    this.#runFrom(0, reply, payload, done as Done)
  }

  #runFrom (first: number, reply: FastifyReply, payload: unknown, done: Done): void {
    try {
      for (let index = first; index < this.#inOrder.length; index++) {
        const result = this.#inOrder[index]!(reply, payload)
        if (result instanceof Promise) return this.#wait(result, index + 1, reply, payload, done)
        if (result) payload = result.payload
      }
    } catch (error) {
      return done(error as Error)
    }
    done(null, payload)
  }

  #wait (work: Promise<Finish>, next: number, reply: FastifyReply, payload: unknown, done: Done): void {
    const resume = (finish: Finish, lateError: Error | undefined): void => {
      let result
      try {
        result = finish(lateError)
      } catch (error) {
        return done(error as Error)
      }
      this.#runFrom(next, reply, result ? result.payload : payload, done)
    }
    holdReply(reply, work, resume, done)
  }
}

/** Ends a step that gives the client access to something, which a handler that has failed meanwhile must not do. */
export function unlessHandlerFailed (finish: () => StepResult): Finish {
  return (lateError) => {
    if (lateError) throw lateError
    return finish()
  }
}

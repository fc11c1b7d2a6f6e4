import { MercureError } from '../errors.js'
import { assertKnown } from '../settings.js'
import { assertTopicText, controlCharacter, quote, wellKnownPath } from './topics.js'

/** The last argument of `new Update()`. An update is public unless it says `private: true`. */
export interface UpdateOptions {
  /** Only subscribers whose token grants one of the topics receive it. */
  private?: boolean
  /** The event's id. By default the hub client makes one. */
  id?: string
  /** The event's type, for `addEventListener(type, ...)`. */
  type?: string
  /** How long subscribers wait before they reconnect, in milliseconds. */
  retry?: number
}

/** An update as a job queue stores it. Every later release reads this format. */
export interface StoredUpdate extends UpdateOptions {
  version: 1
  topics: string[]
  data: string
  private: boolean
}

export const maxTopics = 1000
const optionNames = ['private', 'id', 'type', 'retry']

const invalid = (message: string, hint?: string): MercureError =>
  new MercureError('MERCURE_INVALID_UPDATE', message, { hint })

/**
 * A message for the subscribers of one or more topics. It is checked when made, and never changes.
 *
 * @example
 * new Update('https://example.com/books/1', { status: 'OutOfStock' })
 * new Update([topic, alternate], 'text', { private: true, type: 'stock' })
 */
export class Update {
  /** The canonical topic, then any alternates. */
  readonly topics: readonly string[]
  /** The text that subscribers receive. Anything but a string was turned into JSON. */
  readonly data: string
  readonly private: boolean
  readonly id: string | undefined
  readonly type: string | undefined
  readonly retry: number | undefined

  constructor (topics: string | readonly string[], data: unknown = '', options: UpdateOptions | boolean = {}) {
    if (typeof options === 'boolean') options = { private: options }
    assertKnown('new Update()', options, optionNames, 'MERCURE_INVALID_UPDATE')
    if (options.private != null && typeof options.private !== 'boolean') {
      throw invalid(`The private option is true or false, not ${quote(options.private)}`)
    }
    this.topics = Object.freeze(checkedTopics(Array.isArray(topics) ? topics : [topics]))
    this.data = textOf(data).toWellFormed()
    this.private = options.private ?? false
    this.id = checkedId(options.id)
    this.type = checkedType(options.type)
    this.retry = checkedRetry(options.retry)
    Object.freeze(this)
  }

  /**
   * Restores an update from what `toJSON()` gave, parsed or as text.
   *
   * @example
   * new Worker('updates', (job) => hub.publish(Update.from(job.data)))
   */
  static from (stored: unknown): Update {
    if (stored instanceof Update) return stored
    const fields = (typeof stored === 'string' ? parsed(stored) : stored) as Partial<StoredUpdate> | null
    if (typeof fields !== 'object' || fields?.topics === undefined) {
      throw invalid('This is not a stored update, as it has no topics', 'Store JSON.stringify(update) or update.toJSON()')
    }
    if ((fields.version ?? 1) !== 1) {
      throw invalid(`This update was stored in format ${quote(fields.version)}, and this release reads format 1`, 'Upgrade the package here')
    }
    const { id, type, retry } = fields
    return new Update(fields.topics, fields.data, { private: fields.private, id, type, retry })
  }

  toJSON (): StoredUpdate {
    const { data, id, type, retry } = this
    return {
      version: 1,
      topics: [...this.topics],
      data,
      private: this.private,
      ...id !== undefined && { id },
      ...type !== undefined && { type },
      ...retry !== undefined && { retry }
    }
  }
}

function parsed (text: string): unknown {
  try {
    return JSON.parse(text.replace(/^\uFEFF/, ''))
  } catch {
    throw invalid('This stored update is not JSON', 'Store JSON.stringify(update)')
  }
}

function checkedTopics (topics: readonly unknown[]): string[] {
  if (topics.length === 0 || topics.length > maxTopics) {
    throw invalid(`An update has from 1 to ${maxTopics} topics, and this one has ${topics.length}`)
  }
  return topics.map((topic) => {
    assertTopicText(topic)
    if (topic === '*' || topic.includes(wellKnownPath)) {
      throw new MercureError('MERCURE_INVALID_TOPIC', `Topic ${quote(topic)} is reserved: it is the wildcard, or holds the hub's own path`, {
        hint: 'Publish to another topic'
      })
    }
    return topic.toWellFormed()
  })
}

function textOf (data: unknown): string {
  if (typeof data === 'string') return data
  if (ArrayBuffer.isView(data)) throw invalid('The data of an update is text, not bytes', 'Decode it, or encode it as base64')
  let text: string | undefined
  try {
    text = JSON.stringify(data)
  } catch (cause) {
    throw invalid(`The data of an update cannot be turned into JSON: ${(cause as Error).message}`, 'Give a string or plain data')
  }
  // A promise or a Map would arrive as "{}".
  const kind = (data as object | null)?.constructor?.name ?? 'Object'
  if (text === undefined || (text === '{}' && kind !== 'Object')) {
    throw invalid(`The data of an update is a ${kind}, which JSON cannot hold`, 'Give a string or plain data')
  }
  return text
}

function checkedLine (name: string, value: unknown): string | undefined {
  if (value == null) return undefined
  if (typeof value !== 'string' || value === '') {
    throw invalid(`The ${name} of an update must be a string that is not empty; found ${quote(value)}`)
  }
  const forbidden = controlCharacter(value)
  if (forbidden) throw invalid(`The ${name} ${quote(value)} has ${forbidden}; it cannot hold control characters`)
  return value.toWellFormed()
}

function checkedId (value: unknown): string | undefined {
  const id = checkedLine('id', value)
  if (id === 'earliest' || id?.startsWith('#')) {
    throw invalid(`The id ${quote(id)} is reserved for the hub`, 'Use an id that is not "earliest" and does not start with #')
  }
  // It comes back in the Last-Event-ID header, which loses such spaces and has little room.
  if (id !== undefined && (id.startsWith(' ') || id.endsWith(' ') || id.length > 1024)) {
    throw invalid(`The id ${quote(id)} must be at most 1024 characters, with no space at either end`)
  }
  return id
}

function checkedType (value: unknown): string | undefined {
  if (value === 'mercure') throw invalid('The type "mercure" is reserved for the hub', 'Use another type')
  return checkedLine('type', value)
}

function checkedRetry (retry: number | undefined): number | undefined {
  if (retry == null) return undefined
  if (Number.isSafeInteger(retry) && retry >= 0) return retry
  throw invalid(`The retry of an update is a whole number of milliseconds; found ${quote(retry)}`)
}

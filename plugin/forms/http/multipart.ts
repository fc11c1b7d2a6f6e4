import type { FastifyRequest } from 'fastify'
import { TurboError } from '../../errors.js'
import type { Setup } from '../form-state.js'
import { type Limits, overLimit, tooLarge } from '../limits.js'
import { ArrivingBody } from '../uploads/arriving-body.js'
import { DiscardedFile } from '../uploads/discarded-file.js'
import { type Allowance, smallSize, type Storage } from '../uploads/storage/storage.js'
import { WantedFiles } from '../uploads/wanted-files.js'
import { isTaken } from './peek.js'

/** What is used of a part from @fastify/multipart, whose types an app need not have installed. */
interface Part {
  type: 'field' | 'file'
  fieldname: string
  value?: unknown
  valueTruncated?: boolean
  filename?: string
  mimetype: string
  file: AsyncIterable<Buffer>
  toBuffer (): Promise<Buffer>
}

type Entry = [name: string, value: unknown]
type Multipart = FastifyRequest & { isMultipart? (): boolean, parts (options: object): AsyncIterable<Part> }

export const isMultipart = (request: FastifyRequest): boolean => (request as Multipart).isMultipart?.() === true

const toFile = (chunks: Buffer[], { filename = '', mimetype }: Partial<Part>): File => new File(chunks, filename, { type: mimetype })

/** Reads a body that `attachFieldsToBody` has already taken in. */
async function attached (body: object): Promise<Entry[]> {
  const entries: Entry[] = []
  for (const [name, value] of Object.entries(body)) {
    for (const part of [value].flat() as (Part | Buffer | string)[]) {
      if (Buffer.isBuffer(part)) entries.push([name, toFile([part], { filename: part.length > 0 ? 'upload' : '' })])
      else if (typeof part !== 'object' || !part?.fieldname) entries.push([name, part])
      else entries.push([name, part.type === 'file' ? toFile([await part.toBuffer()], part) : part.value])
    }
  }
  return entries
}

/** What a part counts as beside its bytes. It is more than it takes, since that is heap, which is scarcer. */
const overhead = { field: 1024, file: 8192, perTextByte: 3 }

/** One body that is being read. */
interface Reading {
  body: ArrivingBody
  storage: Storage
  allowance: Allowance
  /** What has been read so far. */
  entries: Entry[]
}

/** Stores a file as it comes, and stops keeping it once it is past `maxSize`. `noteBytes` hears of all that comes. */
async function readFile (
  part: Part,
  maxSize: number,
  { body, storage, allowance }: Reading,
  noteBytes: (count: number) => void
): Promise<File> {
  const { filename = '', mimetype } = part
  const incoming = storage.receive(allowance)
  let size = 0
  try {
    for await (const chunk of part.file) {
      noteBytes(chunk.length)
      size += chunk.length
      // The file counts again what it holds in memory.
      body.share.count(-chunk.length)
      await (size <= maxSize ? incoming.add(chunk) : incoming.discard())
    }
    if (size > maxSize) return new DiscardedFile(filename, mimetype, size)
    return await storage.finish(incoming, filename, mimetype, allowance)
  } catch (error) {
    await incoming.discard()
    throw error
  }
}

async function readParts (request: Multipart, reading: Reading, limits: Limits, form: Setup): Promise<void> {
  const { body, entries } = reading
  const { bodyLimit } = request.routeOptions
  const bodySize = Number(request.headers['content-length'])
  const wanted = new WantedFiles(form, limits)
  let size = 0
  let textSize = 0
  const noteBytes = (count: number): void => {
    if ((size += count) > limits.uploadSize) throw overLimit('uploadSize', limits)
  }

  // @fastify/multipart reads `raw`, and has no other way to be given a stream.
  const standIn = Object.create(request, { raw: { value: body } }) as Multipart
  // The parser's limits lie just past ours, so that it never cuts anything short in silence.
  const parts = standIn.parts({
    throwFileSizeLimit: false,
    limits: { parts: limits.fields + 1, fileSize: limits.uploadSize + 1, fieldSize: bodyLimit + 1 }
  })
  for await (const part of parts) {
    if (entries.length >= limits.fields) throw overLimit('fields', limits)
    const name = part.fieldname ?? ''
    const valueSize = part.type === 'field' ? sizeOfText(part.value) : 0
    textSize += name.length + valueSize
    if (part.valueTruncated || textSize > bodyLimit) throw tooLarge(`The text of the submission has more than ${bodyLimit} bytes; send less, or raise bodyLimit`)
    body.share.count(overhead[part.type] + overhead.perTextByte * valueSize)

    if (part.type === 'field') {
      wanted.noteField(name, part.value)
      entries.push([name, part.value])
    } else {
      entries.push([name, await readFile(part, wanted.maxSize(name, bodySize), reading, noteBytes)])
    }
  }
  // A body that is dropped between two parts must not pass for a whole one.
  if (body.errored) throw body.errored
}

const sizeOfText = (value: unknown): number => typeof value === 'string' ? Buffer.byteLength(value) : JSON.stringify(value).length

async function streamed (request: Multipart, limits: Limits, form: Setup): Promise<Entry[]> {
  if (Number(request.headers['content-length']) > limits.uploadSize) throw overLimit('uploadSize', limits)
  const body = new ArrivingBody(request, limits)
  const { storage } = form.uploads!
  const entries: Entry[] = []
  const allowance = { smallSize, count: (bytes: number) => body.share.count(bytes) }
  const files = (): File[] => entries.map(([, value]) => value).filter((value) => value instanceof File)
  try {
    await readParts(request, { body, storage, allowance, entries }, limits, form)
    for (const file of files()) storage.use(file, { isDelivered: false })
    return entries
  } catch (error) {
    for (const file of files()) await storage.drop(file)
    throw error
  } finally {
    body.share.release()
  }
}

/** Files that the `form` has no use for are discarded as they come. */
export async function multipartEntries (request: FastifyRequest, limits: Limits, form: Setup): Promise<Entry[]> {
  if (request.body) return attached(request.body)
  // This is no error, since a handler may take an upload itself and then make a form for the page that it answers with.
  if (isTaken(request.raw)) {
    request.log.warn({ code: 'TURBO_FORM_BODY_TAKEN' }, 'A form finds nothing in this upload, which request.file() or its like has read; give the form a file field, or use attachFieldsToBody')
    return []
  }
  try {
    return await streamed(request as Multipart, limits, form)
  } catch (cause) {
    const error = (cause as TurboError).statusCode
      ? cause as Error
      : new TurboError('TURBO_FORM_MALFORMED', `The multipart body cannot be read (${(cause as Error).message}); send it again, whole`, { cause, statusCode: 400 })
    // The rest of the body is never read, so the connection cannot serve another request.
    throw request.raw.httpVersionMajor === 1 ? Object.assign(error, { headers: { connection: 'close' } }) : error
  }
}

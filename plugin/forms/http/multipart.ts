import type { FastifyRequest } from 'fastify'
import { TurboError } from '../../errors.js'
import { type Limits, overLimit, tooLarge } from '../limits.js'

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

async function streamed (request: Multipart, limits: Limits): Promise<Entry[]> {
  if (Number(request.headers['content-length']) > limits.uploadSize) throw overLimit('uploadSize', limits)
  const { bodyLimit } = request.routeOptions
  const entries: Entry[] = []
  let size = 0
  let textSize = 0
  // The parser's limits lie just past ours, so that it never cuts anything short in silence.
  const parts = request.parts({
    throwFileSizeLimit: false,
    limits: { parts: limits.fields + 1, fileSize: limits.uploadSize + 1, fieldSize: bodyLimit + 1 }
  })
  for await (const part of parts) {
    if (entries.length >= limits.fields) throw overLimit('fields', limits)
    textSize += part.fieldname?.length ?? 0
    if (part.type === 'field') {
      textSize += typeof part.value === 'string' ? Buffer.byteLength(part.value) : JSON.stringify(part.value).length
      if (part.valueTruncated || textSize > bodyLimit) throw tooLarge(`The text of the submission has more than ${bodyLimit} bytes; send less, or raise bodyLimit`)
      entries.push([part.fieldname ?? '', part.value])
      continue
    }
    const chunks = []
    for await (const chunk of part.file) {
      if ((size += chunk.length) > limits.uploadSize) throw overLimit('uploadSize', limits)
      chunks.push(chunk)
    }
    entries.push([part.fieldname ?? '', toFile(chunks, part)])
  }
  return entries
}

export async function multipartEntries (request: FastifyRequest, limits: Limits): Promise<Entry[]> {
  if (request.body) return attached(request.body)
  try {
    return await streamed(request as Multipart, limits)
  } catch (cause) {
    const error = (cause as TurboError).statusCode
      ? cause as Error
      : new TurboError('TURBO_FORM_MALFORMED', `The multipart body cannot be read (${(cause as Error).message}); send it again, whole`, { cause, statusCode: 400 })
    // The rest of the body is never read, so the connection cannot serve another request.
    throw request.raw.httpVersionMajor === 1 ? Object.assign(error, { headers: { connection: 'close' } }) : error
  }
}

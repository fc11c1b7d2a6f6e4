import { isUtf8 } from 'node:buffer'
import { parse, type ParsedUrlQuery } from 'node:querystring'
import { TurboError } from '../../errors.js'
import { parseUsualBody } from './usual-body.js'

/** Bodies whose text could not be decoded. Other routes get them as they always would; a form refuses them. */
const faults = new WeakMap<object, string>()

/** The bytes that a name or value stands for. Each character of `text` is one byte of the body. */
function bytesOf (text: string): Buffer {
  return Buffer.from(text.replace(/%([\da-f]{2})/gi, (_, hex: string) => String.fromCharCode(parseInt(hex, 16))), 'latin1')
}

function decoderFor (charset: string): InstanceType<typeof TextDecoder> | undefined {
  try {
    return new TextDecoder(charset, { fatal: true })
  } catch {
    return undefined
  }
}

const asUtf8 = (body: Buffer): ParsedUrlQuery => parse(body.toString(), '&', '=', { maxKeys: 0 })

function inCharset (body: Buffer, decoder: InstanceType<typeof TextDecoder>): ParsedUrlQuery | undefined {
  let isValid = true
  function decode (text: string): string {
    try {
      // Unless it streams, Node 20 reads windows-1252 as ISO-8859-1, and loses the euro sign.
      return decoder.decode(bytesOf(text), { stream: true }) + decoder.decode()
    } catch {
      isValid = false
      return ''
    }
  }
  const fields = parse(body.toString('latin1'), '&', '=', { maxKeys: 0, decodeURIComponent: decode })
  return isValid ? fields : undefined
}

/** Parses a urlencoded body in the charset that its content type names. */
export function parseInCharset (body: Buffer, contentType: string): ParsedUrlQuery {
  const charset = /;\s*charset\s*=\s*"?([\w:.-]{1,40})/i.exec(contentType)?.[1] ?? 'utf-8'
  const decoder = /^utf-?8$/i.test(charset) ? undefined : decoderFor(charset)
  // Some clients name ISO-8859-1 whatever they send, and real text in it is almost never valid UTF-8 as well.
  const mayBeUtf8 = decoder === undefined || decoder.encoding === 'windows-1252'
  const usual = mayBeUtf8 && parseUsualBody(body)
  if (usual) return usual

  const fields = asUtf8(body)
  const hasLostBytes = (): boolean => !isUtf8(bytesOf(body.toString('latin1')))
  if (mayBeUtf8 && !(holdsReplacement(fields) && hasLostBytes())) return fields

  const decoded = decoder && inCharset(body, decoder)
  if (!decoded) faults.set(fields, charset)
  return decoded ?? fields
}

const holdsReplacement = (fields: ParsedUrlQuery): boolean =>
  Object.values(fields).some((value) => String(value).includes('\ufffd'))

export function assertDecoded (body: object): void {
  const charset = faults.get(body)
  if (charset === undefined) return
  throw new TurboError('TURBO_FORM_MALFORMED', `The body cannot be read as ${charset}; send UTF-8, or name its charset in the content type, as in "; charset=ISO-8859-1"`, { statusCode: 400 })
}

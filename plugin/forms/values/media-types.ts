const office = 'application/vnd.openxmlformats-officedocument'
const openDocument = 'application/vnd.oasis.opendocument'

/** By extension: the registered type, and then others that browsers and systems are known to send for it. */
const byExtension: Readonly<Record<string, readonly string[]>> = {
  csv: ['text/csv', 'application/vnd.ms-excel', 'application/csv', 'text/x-csv', 'text/comma-separated-values'],
  tsv: ['text/tab-separated-values'],
  txt: ['text/plain'],
  md: ['text/markdown', 'text/x-markdown'],
  html: ['text/html'],
  ics: ['text/calendar'],
  vcf: ['text/vcard', 'text/x-vcard', 'text/directory'],
  json: ['application/json', 'text/json'],
  xml: ['application/xml', 'text/xml'],
  yaml: ['application/yaml', 'application/x-yaml', 'text/yaml'],
  pdf: ['application/pdf', 'application/x-pdf', 'application/acrobat'],
  rtf: ['application/rtf', 'text/rtf', 'application/msword'],
  epub: ['application/epub+zip', 'application/zip'],
  doc: ['application/msword'],
  xls: ['application/vnd.ms-excel'],
  ppt: ['application/vnd.ms-powerpoint'],
  docx: [`${office}.wordprocessingml.document`, 'application/zip', 'application/msword'],
  xlsx: [`${office}.spreadsheetml.sheet`, 'application/zip', 'application/vnd.ms-excel'],
  pptx: [`${office}.presentationml.presentation`, 'application/zip', 'application/vnd.ms-powerpoint'],
  odt: [`${openDocument}.text`],
  ods: [`${openDocument}.spreadsheet`],
  zip: ['application/zip', 'application/x-zip-compressed', 'application/x-zip'],
  gz: ['application/gzip', 'application/x-gzip'],
  tar: ['application/x-tar'],
  jpg: ['image/jpeg', 'image/jpg', 'image/pjpeg'],
  png: ['image/png', 'image/x-png'],
  gif: ['image/gif'],
  webp: ['image/webp'],
  avif: ['image/avif'],
  heic: ['image/heic', 'image/heif'],
  tiff: ['image/tiff'],
  bmp: ['image/bmp', 'image/x-ms-bmp'],
  svg: ['image/svg+xml'],
  ico: ['image/vnd.microsoft.icon', 'image/x-icon'],
  mp3: ['audio/mpeg', 'audio/mp3'],
  m4a: ['audio/mp4', 'audio/x-m4a'],
  wav: ['audio/wav', 'audio/x-wav', 'audio/wave'],
  ogg: ['audio/ogg', 'video/ogg', 'application/ogg'],
  flac: ['audio/flac', 'audio/x-flac'],
  mp4: ['video/mp4'],
  mov: ['video/quicktime'],
  webm: ['video/webm', 'audio/webm']
}

const otherSpellings: Readonly<Record<string, string>> = { jpeg: 'jpg', tif: 'tiff', htm: 'html', yml: 'yaml', heif: 'heic' }

// These say only that the sender does not know. A part with no type at all is text/plain by the rules of multipart.
const unknown = ['', 'text/plain', 'application/octet-stream', 'binary/octet-stream', 'application/download', 'application/force-download']

/** The types that a file may fairly be said to have: the stated one, and those of its extension if the two agree. */
export function typesOf ({ name, type }: File): string[] {
  const stated = type.split(';')[0]!.trim()
  const written = name.slice(name.lastIndexOf('.') + 1).toLowerCase()
  const extension = Object.hasOwn(otherSpellings, written) ? otherSpellings[written]! : written
  const usual = name.includes('.') && Object.hasOwn(byExtension, extension) ? byExtension[extension]! : []
  if (usual.length === 0 || !(unknown.includes(stated) || usual.includes(stated))) return [stated]
  // Another name for the same format will do. A .docx is not a .zip, though some senders call it one.
  const isOtherFormat = (other: string): boolean => Object.values(byExtension).some(([first]) => first === other)
  return [stated, usual[0]!, ...usual.filter((other) => !isOtherFormat(other))]
}

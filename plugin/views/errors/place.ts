/** A template, and where it is known, a line of it. */
export interface Place {
  /** Its path from the views folder. */
  file: string
  source?: string
  line?: number
}

const longestLine = 300

export const lineBreak = /\r\n|[\n\r]/

export const countBreaks = (text: string): number => text.split(lineBreak).length - 1

export function textAt ({ source, line }: Place): string | undefined {
  return line === undefined ? undefined : source?.split(lineBreak)[line - 1]?.trim()
}

/** Gives the lines that follow the message of an error or a warning. */
export function describePlace (place: Place): string {
  const text = textAt(place)
  if (text === undefined) return `  in ${place.file}`
  const shown = text.length > longestLine ? `${text.slice(0, longestLine)}…` : text
  return `  in ${place.file}:${place.line}\n  ${place.line} | ${shown}`
}

export type Pattern = string | RegExp

function compiles (source: string): boolean {
  try {
    return Boolean(new RegExp(source, 'v'))
  } catch {
    return false
  }
}

/** Gives a test of a whole value, as the attribute is in HTML. */
export function wholeMatch (pattern: Pattern): RegExp {
  if (typeof pattern === 'string') return new RegExp(`^(?:${pattern})$`, compiles(pattern) ? 'v' : 'u')
  return new RegExp(`^(?:${pattern.source})$`, pattern.flags.replace(/[gym]/g, ''))
}

// Without the u or v flag, these escapes stand for plain letters, and an emoji is two characters.
const dependsOnFlag = /\\[pP]\{|\\u\{|[\ud800-\udfff]|\\ud[89a-f]/i

/**
 * Gives the `pattern` attribute, if a browser would read it as the server does: it knows the v flag and no other.
 * It also tests the text before it is trimmed, so a pattern that has no anchors of its own lets spaces stand round it.
 */
export function patternAttribute (pattern: Pattern, trimmed: boolean): string | undefined {
  const source = typeof pattern === 'string' ? pattern : pattern.source
  const flags = typeof pattern === 'string' ? 'v' : pattern.flags
  if (flags.includes('i') || !compiles(source)) return undefined
  if (!/[uv]/.test(flags) && dependsOnFlag.test(source)) return undefined
  const isAnchored = /(?<![[\\])\^|(?<!\\)\$/.test(source)
  return trimmed && !isAnchored ? `\\s*(?:${source})\\s*` : source
}

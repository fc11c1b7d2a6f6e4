/** The candidate that the fewest edits turn `text` into, for a "did you mean" in an error. */
export function nearest (text: string, candidates: Iterable<string>): string | undefined {
  let best: string | undefined
  let least = Infinity
  for (const candidate of candidates) {
    // The text can come from a request, and the work grows with its length.
    const edits = editDistance(text.slice(0, 200), candidate)
    if (edits < least) [best, least] = [candidate, edits]
  }
  return best
}

function editDistance (from: string, to: string): number {
  let above = Array.from({ length: to.length + 1 }, (_, column) => column)
  for (let row = 0; row < from.length; row++) {
    const current = [row + 1]
    for (let column = 0; column < to.length; column++) {
      const replace = above[column]! + (from[row] === to[column] ? 0 : 1)
      current.push(Math.min(replace, above[column + 1]! + 1, current[column]! + 1))
    }
    above = current
  }
  return above[to.length]!
}

/** A seeded source of random values, so that a failing property test fails the same way again. */
export function seeded (seed) {
  let state = seed >>> 0 || 1
  const next = () => {
    state ^= state << 13
    state ^= state >>> 17
    state ^= state << 5
    return (state >>> 0) / 2 ** 32
  }
  const int = (min, max) => min + Math.floor(next() * (max - min + 1))
  const pick = (items) => items[int(0, items.length - 1)]
  const list = (min, max, make) => Array.from({ length: int(min, max) }, (_, index) => make(index))
  const text = (pieces, max, min = 0) => list(min, max, () => pick(pieces)).join('')
  return { int, pick, list, text, chance: (probability = 0.5) => next() < probability }
}

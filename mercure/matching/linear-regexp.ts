import large from '../large-dependencies.cjs'

type Compiled = ReturnType<ReturnType<typeof large.loadRe2>['RE2JS']['compile']>

/** The most that one expression may cost. An ordinary URI Template's costs under 100. */
const maxCost = 5000

/** Hears what an expression is about to cost, and may refuse it by throwing. One that is not new takes no memory. */
export type Spend = (cost: number, isNew: boolean) => void

/** About how many bytes a compiled expression takes. */
export const sizeOfExpression = (cost: number): number => 8000 + 170 * cost

// Patterns that differ only in their leading text, as those of two users do, share one expression.
const inUse = new Map<string, WeakRef<Compiled>>()
const unused = new FinalizationRegistry<string>((source) => {
  if (inUse.get(source)?.deref() === undefined) inUse.delete(source)
})

/** Compiles a test of whole strings that takes linear time, whoever wrote the expression. */
export function linearRegExp (source: string, spend?: Spend): (text: string) => boolean {
  const cost = costOf(source)
  if (cost > maxCost) throw new SyntaxError('it repeats too much')
  const known = inUse.get(source)?.deref()
  spend?.(cost, known === undefined)
  const compiled = known ?? compile(source)
  // compiled.matches() would keep the states that it meets, up to 8 MB for each expression. A matcher keeps nothing.
  return (text) => compiled.matcher(text).matches()
}

/** Text that is compared, not compiled, turns most topics away at once. */
export function startingWith (start: string, testRest: (text: string) => boolean): (text: string) => boolean {
  return (text) => text.startsWith(start) && testRest(text.slice(start.length))
}

function compile (source: string): Compiled {
  const compiled = large.loadRe2().RE2JS.compile(source)
  inUse.set(source, new WeakRef(compiled))
  unused.register(compiled, source)
  return compiled
}

const piece = /\[\^?\]?(?:\[:\^?\w+:\]|\\.|[^\]\\])*\]?|\{(\d+)(?:,(\d*))?\}|\\[pPx]\{[^}]*\}|\\.|\(\?:|./gs

/**
 * About how long an expression is with its repeats written out. Time and memory go by that, and `{1000}` makes a short
 * expression take seconds just to compile, so it is worked out beforehand.
 */
function costOf (source: string): number {
  const outer: number[] = []
  let total = 0
  let last = 0
  for (const { 0: text, 1: least, 2: most, index } of source.matchAll(piece)) {
    // RE2 has these and JavaScript does not, and they would hide what a repeat applies to.
    if (text === '\\Q' || (text === '(' && /^\(\?[^:<]/.test(source.slice(index, index + 3)))) {
      throw new SyntaxError('it has a flag, a look-ahead or \\Q')
    } else if (least !== undefined) {
      const repeated = last * Math.max(1, Number(least), Number(most ?? 0))
      total += repeated - last
      last = repeated
    } else if (text === '(' || text === '(?:') {
      outer.push(total)
      total = 0
    } else if (text === ')' && outer.length > 0) {
      last = total
      total += outer.pop()!
    } else {
      // A Unicode class is a table of hundreds of ranges.
      const cost = 1 + (text.length >> 4) + 200 * (text.match(/\\p/gi)?.length ?? 0)
      total += cost
      if (!'?*+'.includes(text)) last = cost
    }
  }
  return outer.reduce((sum, part) => sum + part, total)
}

// Finds tags as a browser's tokenizer does. It builds no tree, and so is quick enough for every reply and broadcast.

export interface Tag {
  /** In lower case. */
  name: string
  isEnd: boolean
  isSelfClosing: boolean
  /** Where its `<` is, where its attributes begin, and where what follows its `>` begins. */
  start: number
  attributesStart: number
  end: number
}

const opening = /<(?:(\/?)([a-z][^\t\n\f\r />]*)|!--|[!?/])/gi
const attribute = /[\t\n\f\r /]*([^\t\n\f\r />][^\t\n\f\r />=]*)(?:[\t\n\f\r ]*=[\t\n\f\r ]*(?:"([^"]*)"?|'([^']*)'?|([^\t\n\f\r >]*)))?/y
const tagEnd = /[\t\n\f\r /]*>/y
const commentEnd = /--!?>/g

/** What these elements hold is text up to their end tag, whatever it looks like. */
const textEnds = new Map(['script', 'style', 'textarea', 'title', 'iframe', 'xmp', 'noembed', 'noframes']
  .map((name) => [name, new RegExp(`</${name}[\\t\\n\\f\\r />]`, 'gi')]))

function matchAt (pattern: RegExp, markup: string, from: number): RegExpExecArray | null {
  pattern.lastIndex = from
  return pattern.exec(markup)
}

/** Walks the tags of some markup. One that is cut off ends the walk, as does a comment or a script that never ends. */
export class TagReader {
  /** Where the text before the latest tag first has more than comments and white space, if it does. */
  textAt: number | undefined
  /** Where something began that never ends. */
  unclosedAt: number | undefined
  readonly #markup: string
  #position = 0
  /** How many `<svg>` and `<math>` are open. In those, `<title/>` and `<style/>` close themselves. */
  #foreign = 0

  constructor (markup: string) {
    this.#markup = markup
  }

  next (): Tag | undefined {
    this.textAt = undefined
    while (this.unclosedAt === undefined) {
      const found = matchAt(opening, this.#markup, this.#position)
      this.#passText(found?.index ?? this.#markup.length)
      if (found === null) break
      if (found[2] !== undefined) return this.#readTag(found)
      this.#passComment(found)
    }
    return undefined
  }

  #passText (end: number): void {
    if (this.textAt === undefined && end > this.#position) {
      // JavaScript counts a byte order mark as white space.
      const offset = this.#markup.slice(this.#position, end).search(/\S/)
      if (offset >= 0) this.textAt = this.#position + offset
    }
    this.#position = end
  }

  /** A doctype, and anything else that starts with `<!`, `<?` or `</` and is no tag, ends at the first `>`. */
  #passComment ({ 0: opener, index }: RegExpExecArray): void {
    const markup = this.#markup
    const end = opener === '<!--'
      ? matchAt(commentEnd, markup, index + 2) && commentEnd.lastIndex
      : markup.indexOf('>', index) + 1
    if (end) this.#position = end
    else this.unclosedAt = index
  }

  #readTag ({ 0: opener, 1: slash, 2: name, index: start }: RegExpExecArray): Tag | undefined {
    const attributesStart = start + opener.length
    let position = attributesStart
    while (matchAt(attribute, this.#markup, position)) position = attribute.lastIndex
    const closer = matchAt(tagEnd, this.#markup, position)?.[0]
    if (closer === undefined) {
      this.unclosedAt = start
      return undefined
    }

    const end = position + closer.length
    const isSelfClosing = closer.endsWith('/>')
    const tag = { name: name!.toLowerCase(), isEnd: slash === '/', isSelfClosing, start, attributesStart, end }
    this.#position = end
    this.#enter(tag)
    return tag
  }

  #enter ({ name, isEnd, isSelfClosing, start, end }: Tag): void {
    if ((name === 'svg' || name === 'math') && !isSelfClosing) this.#foreign = Math.max(0, this.#foreign + (isEnd ? -1 : 1))
    const textEnd = textEnds.get(name)
    if (textEnd === undefined || isEnd || (isSelfClosing && this.#foreign > 0)) return
    const found = matchAt(textEnd, this.#markup, end)
    if (found) this.#position = found.index
    else this.unclosedAt = start
  }
}

/** A tag's attributes by their names in lower case. Character references in a value are left as they were written. */
export function attributesOf (markup: string, attributesStart: number): Map<string, string> {
  const attributes = new Map<string, string>()
  for (let position = attributesStart, found; (found = matchAt(attribute, markup, position));) {
    position = attribute.lastIndex
    const name = found[1]!.toLowerCase()
    // A browser keeps the first of two attributes with one name.
    if (!attributes.has(name)) attributes.set(name, found[2] ?? found[3] ?? found[4] ?? '')
  }
  return attributes
}

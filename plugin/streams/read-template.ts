import { TurboError } from '../errors.js'
import { attributesOf, type Tag, TagReader } from '../html/tags.js'
import { TurboStream } from './turbo-stream.js'

export interface TemplateReading {
  streams: TurboStream[]
  /** The line of the first text or element outside the streams, if there is any. */
  strayLine: number | undefined
}

/** Printing a list puts commas between its items, and `condition && stream.remove(id)` prints a failed condition. */
const onlyLeftovers = /(?:[\s,0]|false|null|undefined)*(?:<[a-zA-Z!]|$)/y

const inAttribute: Record<string, string> = { '"': '&quot;', '<': '&lt;', '>': '&gt;' }

/**
 * Reads the streams out of markup that someone wrote. Their tags are written anew in the one form that the rest of the
 * plugin and the page script look for; their content stays as it is. `owner` names the markup in errors.
 */
export function readTemplate (markup: string, owner: string): TemplateReading {
  return new TemplateReader(markup, owner).read()
}

class TemplateReader {
  readonly #markup: string
  readonly #owner: string
  readonly #tags: TagReader
  /** The next tag to deal with. */
  #tag: Tag | undefined

  constructor (markup: string, owner: string) {
    this.#markup = markup
    this.#owner = owner
    this.#tags = new TagReader(markup)
  }

  read (): TemplateReading {
    const streams = []
    let strayAt: number | undefined
    this.#advance()
    for (;;) {
      strayAt ??= this.#strayText()
      if (this.#tag === undefined) break
      if (this.#isAt('turbo-stream')) {
        streams.push(this.#readStream())
        continue
      }
      strayAt ??= this.#tag.start
      // Turbo does not apply a stream that lies in a template.
      if (this.#isAt('template')) this.#readContent()
      else this.#advance()
    }
    return { streams, strayLine: strayAt === undefined ? undefined : this.#lineOf(strayAt) }
  }

  #readStream (): TurboStream {
    const opening = this.#tag!
    const attributes = attributesOf(this.#markup, opening.attributesStart)
    const action = attributes.get('action')
    if (!action) throw this.#mistake(opening.start, 'a <turbo-stream> has no action; give it one, such as action="append"')

    this.#advance()
    const hasContent = this.#isAt('template') && this.#tags.textAt === undefined
    const content = hasContent ? this.#readContent() : undefined
    if (this.#isAt('turbo-stream', 'end') && this.#tags.textAt === undefined) {
      this.#advance()
    } else if (hasContent || !opening.isSelfClosing) {
      throw this.#mistake(opening.start, this.#tag === undefined || this.#isAt('turbo-stream')
        ? 'a <turbo-stream> is not closed; end it with </turbo-stream>'
        : 'a <turbo-stream> holds something besides its <template>; put all of its content in one <template>')
    }
    return new TurboStream(action, [...attributes].map(attributeMarkup).join(' '), content)
  }

  /** Passes a `<template>` with those inside it, and gives what it holds. */
  #readContent (): string {
    const opening = this.#tag!
    for (let depth = 1; depth > 0;) {
      this.#advance()
      if (this.#tag === undefined) throw this.#mistake(opening.start, 'a <template> is not closed; end it with </template>')
      if (this.#tag.name === 'template') depth += this.#tag.isEnd ? -1 : 1
    }
    const content = this.#markup.slice(opening.end, this.#tag!.start)
    this.#advance()
    return content
  }

  // Broadcasts are joined into one update, where what is left open would swallow the streams that follow it.
  #advance (): void {
    this.#tag = this.#tags.next()
    const { unclosedAt } = this.#tags
    if (unclosedAt !== undefined) throw this.#mistake(unclosedAt, 'a tag, a quote, a comment or an element such as <textarea> is never closed; close it')
  }

  #isAt (name: string, side: 'start' | 'end' = 'start'): boolean {
    return this.#tag?.name === name && this.#tag.isEnd === (side === 'end')
  }

  #strayText (): number | undefined {
    const { textAt } = this.#tags
    if (textAt === undefined) return undefined
    onlyLeftovers.lastIndex = textAt
    return onlyLeftovers.test(this.#markup) ? undefined : textAt
  }

  #lineOf (position: number): number {
    return this.#markup.slice(0, position).split('\n').length
  }

  // The markup itself stays out of the error, since it may hold a visitor's token.
  #mistake (position: number, problem: string): TurboError {
    return new TurboError('TURBO_MALFORMED_STREAM', `On line ${this.#lineOf(position)} of what ${this.#owner} gave, ${problem}`)
  }
}

function attributeMarkup ([name, value]: [string, string]): string {
  return `${name}="${value.replace(/["<>]/g, (character) => inAttribute[character]!)}"`
}

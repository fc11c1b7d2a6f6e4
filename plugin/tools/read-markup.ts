import { type DefaultTreeAdapterTypes as Tree, parseFragment } from 'parse5'

/** A `<turbo-stream>` or a `<turbo-frame>` as a browser reads it. */
export interface FoundElement {
  attributes: Readonly<Record<string, string>>
  /** What the frame, or the stream's template, holds, exactly as it was sent. */
  html: string
  /** The same without tags, and with character references decoded. */
  text: string
}

/** The streams that Turbo would apply. One inside a template is content, and is left there. */
export function readStreams (markup: string): FoundElement[] {
  return elementsNamed('turbo-stream', markup).map((element) => {
    const first = element.childNodes.find((node) => 'tagName' in node)
    const template = first && 'content' in first ? first : undefined
    return {
      attributes: attributesOf(element),
      html: template ? sourceWithin(template, markup) : '',
      text: template ? textWithin(template.content) : ''
    }
  })
}

/** The frames of a page. One inside a template is not yet part of it. */
export function readFrames (markup: string): FoundElement[] {
  return elementsNamed('turbo-frame', markup).map((element) =>
    ({ attributes: attributesOf(element), html: sourceWithin(element, markup), text: textWithin(element) }))
}

export function readFrameIds (markup: string): string[] {
  return elementsNamed('turbo-frame', markup).flatMap((element) => attributesOf(element).id ?? [])
}

function elementsNamed (name: string, markup: string): Tree.Element[] {
  return descendants(parseFragment(markup, { sourceCodeLocationInfo: true }))
    .filter((node): node is Tree.Element => node.nodeName === name)
}

// A loop, since markup can nest deeper than the call stack.
function descendants (root: Tree.ParentNode): Tree.ChildNode[] {
  const found = []
  const pending = root.childNodes.toReversed()
  for (let node; (node = pending.pop());) {
    found.push(node)
    if ('childNodes' in node) for (const child of node.childNodes.toReversed()) pending.push(child)
  }
  return found
}

function attributesOf ({ attrs }: Tree.Element): Record<string, string> {
  return Object.fromEntries(attrs.map(({ name, value }) => [name, value]))
}

function textWithin (parent: Tree.ParentNode): string {
  return descendants(parent).map((node) => 'value' in node ? node.value : '').join('')
}

function sourceWithin ({ sourceCodeLocation: location }: Tree.Element, markup: string): string {
  return markup.slice(location!.startTag!.endOffset, location!.endTag?.startOffset)
}

// What stands below a file input: the files that the record has, and those that are kept.
import type { Attributes } from '../../../html/attributes.js'
import type { Html, HtmlValue } from '../../../html/html.js'
import { secretInput } from '../../../html/visitor-secret.js'
import type { Drawing } from '../../markup/drawing.js'
import { element, mergeAttributes } from '../../markup/elements.js'
import type { FieldView } from '../../markup/themes/theme.js'
import { type MessageKey, refuse } from '../../messages.js'
import { type FieldNode, hasStoredFile, wording } from '../../state/node.js'
import { currentFiles, type CurrentOptions, removal } from './current-files.js'

export interface FileList {
  markup: Html
  /** Of the lines that name the files. */
  ids: string[]
}

interface Line {
  message: 'fileCurrent' | 'fileKept'
  name: string
  tag: string
  url?: string | undefined
  reference?: string
  checkbox: 'none' | 'unticked' | 'ticked'
}

const isSaved = ({ files }: FieldNode, { isValid }: Drawing): boolean => isValid && files?.isApplied === true

/** Whether the browser must let the input stay empty. A visitor can take a removal back, so that counts too. */
export function showsFile (node: FieldNode, drawing: Drawing): boolean {
  const { files } = node
  if (hasStoredFile(node)) return true
  if (files === undefined) return false
  return isSaved(node, drawing) ? files.files.length > 0 : files.removesAll || files.kept.size > 0
}

function currentLines (node: FieldNode, drawing: Drawing): Line[] {
  const { spec: { options }, source, initial, files, disabled } = node
  const lines = currentFiles(source === 'default' ? null : initial, options as CurrentOptions).map((file): Line => {
    const checkbox = files?.removals.has(file.tag) ? 'ticked' : 'unticked'
    return { ...file, message: 'fileCurrent', checkbox: options.removable && !disabled ? checkbox : 'none' }
  })
  if (!isSaved(node, drawing)) return lines
  const isReplaced = !node.blank && !(options.multiple && options.removable)
  return isReplaced ? [] : lines.filter(({ checkbox }) => checkbox !== 'ticked')
}

function keptLines (node: FieldNode, drawing: Drawing): Line[] {
  const kept = isSaved(node, drawing) ? [] : [...node.files?.kept ?? []]
  return kept.map(([{ name }, { reference, tag }]) => ({ message: 'fileKept', name, tag, reference, checkbox: 'unticked' }))
}

export function fileList (
  node: FieldNode,
  view: FieldView,
  input: { id: string, name: string },
  drawing: Drawing
): FileList | undefined {
  const lines = [...currentLines(node, drawing), ...keptLines(node, drawing)]
  if (lines.length === 0) return undefined
  const { theme, settings } = drawing
  const field = { ...view, required: false, invalid: false }
  const idOf = ({ tag }: Line): string => `${input.id}-file-${tag}`

  function draw (line: Line): HtmlValue {
    const { message, name, tag, url, reference, checkbox } = line
    const say = (key: MessageKey): string => wording(node, refuse(key, { name }), settings)
    // In a tab of its own, so that what has been typed stays.
    const text = url === undefined ? say(message) : element('a', { href: url, target: '_blank' }, say(message))
    const box = { type: 'checkbox', id: `${idOf(line)}-remove`, name: input.name, value: removal + tag }
    return [
      theme.help({ field, text, attributes: { id: idOf(line) } }),
      reference !== undefined && secretInput(input.name, reference),
      checkbox !== 'none' && theme.choice({ field, text: say('fileRemove'), attributes: { ...box, checked: checkbox === 'ticked' } })
    ]
  }
  return { markup: element('div', { 'data-files': true }, lines.map(draw)), ids: lines.map(idOf) }
}

/** Ties an input to its list, and gives the page script the label of its progress bar. */
export function fileAttributes (
  node: FieldNode,
  attributes: Attributes,
  list: FileList | undefined,
  { settings }: Drawing
): Attributes {
  const progress = attributes['data-upload-progress'] ?? wording(node, refuse('uploadProgress'), settings)
  const described = mergeAttributes(attributes, list && { 'aria-describedby': list.ids.join(' ') })
  return { ...described, 'data-upload-progress': progress }
}

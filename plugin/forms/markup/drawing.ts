import type { Settings } from '../settings.js'
import type { FieldNode } from '../state/node.js'
import type { Submission } from '../state/submission.js'
import type { Theme } from './themes/theme.js'

/** What stays the same while one form is drawn. */
export interface Drawing {
  name: string
  /** What every id starts with. */
  prefix: string
  /** Whether the form is sent by GET. */
  isQuery: boolean
  /** Only then can what `applyTo` wrote be taken as saved. An error that the app adds says that it was not. */
  isValid: boolean
  /** Whether the page checks each field as it is left. */
  live: boolean
  theme: Theme
  settings: Settings
  focus: FieldNode | undefined
  /** The row whose button is to have the focus again. */
  moved: Submission['moved']
  /** Whether the rules of a field apply whichever button is pressed. Only then may the browser enforce them. */
  isAlwaysChecked (node: FieldNode): boolean
  messagesOf (node: FieldNode): readonly string[]
}

export const inputName = (outer: string, key: string): string => outer ? `${outer}[${key}]` : key

export function nameOf ({ parent, key }: FieldNode, drawing: Drawing): string {
  return parent ? inputName(nameOf(parent, drawing), key) : drawing.name
}

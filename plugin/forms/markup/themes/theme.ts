import type { Attributes } from '../../../html/attributes.js'
import type { Html, HtmlValue } from '../../../html/html.js'

/** What a theme knows of the field that it draws. */
export interface FieldView {
  /** The name after `field.`, or `'form'` for the form itself. */
  type: string
  /** As in `form.errors`. */
  path: string
  required: boolean
  invalid: boolean
}

interface Tag {
  field: FieldView
  attributes: Attributes
}

/** The parts of a row, already drawn. A part that the field does not have is empty. */
interface Parts extends Tag {
  label: HtmlValue
  widget: HtmlValue
  help: HtmlValue
  errors: HtmlValue
}

/** What each piece of a theme is given. */
export interface Pieces {
  /** The opening tag. */
  start: { attributes: Attributes }
  /** A field with one control. */
  row: Parts
  /** A group, a collection, or a set of radio buttons or checkboxes. Its label is a legend. */
  fieldset: Parts
  label: Tag & { element: 'label' | 'legend', text: string | Html }
  /** A control. `content` is the text of a textarea or the options of a select; `unit` is a sign such as € or %. */
  widget: Tag & { element: 'input' | 'textarea' | 'select', content: HtmlValue, unit: string | undefined }
  /** One radio button or checkbox of a set. */
  choice: Tag & { text: string }
  help: Tag & { text: string | Html }
  errors: Tag & { messages: readonly string[] }
  button: Tag & { text: string | Html, role: 'submit' | 'add' | 'remove' | 'move' }
  /** One row of a collection. `remove` holds all its buttons, those that move it too. */
  item: Tag & { content: HtmlValue, remove: HtmlValue }
}

export type Theme = { readonly [Name in keyof Pieces]: (piece: Pieces[Name]) => Html }
export type ThemeName = 'plain' | 'bootstrap4' | 'bootstrap5' | 'tailwind'

/**
 * A built-in theme, or pieces to put over the theme in force. Each gets the piece that it replaces as `base`.
 *
 * @example
 * const theme: ThemeOption = { extends: 'bootstrap5', help: (piece, base) => html`<aside>${base(piece)}</aside>` }
 */
export type ThemeOption = ThemeName | { readonly extends?: ThemeName } & {
  readonly [Name in keyof Pieces]?: (piece: Pieces[Name], base: Theme[Name]) => Html
}

import type { Html } from '../html/html.js'
import type { Draft } from './fields/data.js'
import type { RowOptions } from './markup/field-markup.js'
import type { StartOptions } from './markup/form-markup.js'

/** Messages by path, as in `'address.city'` or `'tags.0'`. Those of the form itself are under `''`. */
export type FormErrors = Readonly<Record<string, readonly string[]>>

/** The calls that draw a form. A path is written as in `form.errors`. */
export interface FormRendering {
  /** The whole form. */
  render (options?: StartOptions): Html
  /** The opening tag and hidden inputs. */
  start (options?: StartOptions): Html
  /** A field's label, control, help and errors. */
  row (path: string, options?: RowOptions): Html
  label (path: string, options?: RowOptions): Html
  widget (path: string, options?: RowOptions): Html
  help (path: string, options?: RowOptions): Html
  /** A field's errors, or with no path the form's own. Templates can also write `errors(path)`. */
  errorList (path?: string): Html
  /** The fields and errors that have not been drawn yet. */
  rest (): Html
  /** The rest, unless `rest` is `false`, and the closing tag. */
  end (options?: { rest?: boolean }): Html
}

export interface FormMembers<Data, Unmapped> extends FormRendering {
  readonly name: string
  /** The id of the `<form>` element, for a stream to target. */
  readonly id: string
  readonly submitted: boolean
  readonly errors: FormErrors
  /** The name of the button that was pressed. */
  readonly clicked: string | null
  /** Reads a field by its path, mapped or not. */
  get<Name extends keyof Unmapped & string>(path: Name): Unmapped[Name]
  get (path: string): unknown
  /** The files of the initial data that the visitor removed from a file field, as that data holds them. */
  removedFiles (path: string): unknown[]
  /** Gives a field a value: any field before submission, and an unmapped one after it too. */
  set (path: string, value: unknown): void
  /** Adds an error to a field, or with no path to the form, and so makes it invalid. */
  addError (path: string, message: string): void
  addError (message: string): void
  /** Submits values with no request. With `partial`, what is left out keeps its initial value. */
  submit (values: object, options?: { partial?: boolean }): Promise<Form<Data, Unmapped>>
  /** Writes what the visitor changed onto a record, in the types that it holds, and gives that record. */
  applyTo<Target extends object>(target: Target): Target & Data
}

/** Ties `data` to `clicked`, in a form that has a button that skips validation. */
type Outcome<Data, Unmapped> =
  Unmapped extends { '~outcomes': infer ByButton extends { readonly data: Data } } ? ByButton : { readonly data: Data }

/** A form that was submitted and has no errors. */
export type ValidForm<Data, Unmapped = object> =
  FormMembers<Data, Unmapped> & { readonly valid: true } & Outcome<Data, Unmapped>

/**
 * A form in progress. Until `valid` is true, `data` is a draft in which any value may be `null`.
 *
 * @example
 * const form = await request.form(taskForm)
 * if (form.valid) await save(form.data)
 */
export type Form<Data = Record<string, unknown>, Unmapped = object> =
  | ValidForm<Data, Unmapped>
  | FormMembers<Data, Unmapped> & { readonly valid: false, readonly data: Draft<Data> }

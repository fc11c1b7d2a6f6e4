import type { Fields, Role } from './field.js'

type Flat<Type> = { [Key in keyof Type]: Type[Key] } & {}

// A field that is spread in under a condition is optional, and in the condition's other branch it is `undefined`.
type MaybeField = Fields[string] | undefined
type TypesOf<Declared extends MaybeField> = NonNullable<Declared>['~types']
type RoleIn<Declared extends MaybeField> = [Declared] extends [undefined] ? 'mapped' : TypesOf<Declared>['role']

/** The values of the fields that have a role. */
export type ValuesOf<List extends Fields, Part extends Role = 'mapped'> = Flat<{
  -readonly [Name in keyof List as RoleIn<List[Name]> extends Part ? Name : never]: TypesOf<List[Name]>['value']
}>

/**
 * Data that has not passed validation: any value in it may be `null`.
 *
 * @example
 * function preview (task: Draft<Task>) { return task.title ?? 'Untitled' }
 */
export type Draft<Data> = Data extends Date | Blob ? Data
  : Data extends readonly (infer Row)[] ? (Draft<Row> | null)[]
  : Data extends object ? { [Key in keyof Data]: Draft<Data[Key]> | (Data[Key] extends unknown[] ? never : null) }
  : Data

export type InputOf<Schema> = Schema extends { '~standard': { types?: { input: infer Input } | undefined } } ? Input
  : OutputOf<Schema>

export type OutputOf<Schema> = Schema extends { '~standard': { types?: { output: infer Output } | undefined } } ? Output
  : Schema extends { static: infer Output } ? Output : Record<string, unknown>

type Leaf = Date | Blob

/** The keys of a schema's input, and those inside them as in `'address.city'`. Rows have no step of their own. */
export type PathsOf<Data, Depth extends unknown[] = []> = Depth['length'] extends 4 ? never
  : Data extends Leaf ? never
  : Data extends readonly (infer Row)[] ? PathsOf<Row, Depth>
  : Data extends object ? { [Key in keyof Data & string]: Key | `${Key}.${PathsOf<Data[Key], [...Depth, 0]>}` }[keyof Data & string]
  : never

type FirstStep<Path> = Path extends `${infer Step}.${string}` ? Step : Path
type StepsAfter<Path, Key> = Path extends `${Key & string}.${infer Rest}` ? Rest : never

/** What is left of some data when `only` lists these paths. */
type Picked<Data, Path> = Data extends Leaf ? Data
  : Data extends readonly (infer Row)[] ? Picked<Row, Path>[]
  : Data extends object ? {
    [Key in keyof Data as Key extends FirstStep<Path> ? Key : never]:
    Key extends Path ? Data[Key] : Picked<Data[Key], StepsAfter<Path, Key>>
  }
  : Data

type KeysOf<Data> = Data extends unknown ? keyof Data : never

/** The keys that a transform of the whole object adds. */
type Added<Schema> = Exclude<KeysOf<OutputOf<Schema>>, KeysOf<InputOf<Schema>>>

type Limited<Schema, Only> = [Only] extends [never] ? OutputOf<Schema>
  : string extends keyof OutputOf<Schema> ? OutputOf<Schema> : Picked<OutputOf<Schema>, Only | Added<Schema>>

/** Each branch of a union keeps its own properties. */
type Joined<List extends Fields, Output, Described extends PropertyKey> = Output extends unknown
  ? Flat<Omit<ValuesOf<List>, Described> & Omit<Output, keyof ValuesOf<List, 'unmapped'>>>
  : never

type Checked<List extends Fields, Schema, Only> = [Schema] extends [undefined] ? ValuesOf<List>
  : string extends keyof OutputOf<Schema> ? Flat<ValuesOf<List> & OutputOf<Schema>>
  : Joined<List, Limited<Schema, Only>, keyof Limited<Schema, Only>>

type Unchecked<List extends Fields, Schema, Only> = Draft<ValuesOf<List> & Checked<List, Schema, Only>>

type NamesOf<List extends Fields, Part extends Role> = KeysOf<ValuesOf<List, Part>> & string
type Skipping<List extends Fields> = NamesOf<List, 'skipping button'>

/** The data of a valid form. Where a button skips validation, a valid form promises less. */
export type DataFrom<List extends Fields, Schema, Only = never> = [Skipping<List>] extends [never]
  ? Checked<List, Schema, Only>
  : Checked<List, Schema, Only> | Unchecked<List, Schema, Only>

/**
 * What the `validate` of a definition gets. In a function with an untyped parameter, TypeScript asks for this before it
 * has looked at the fields. So this is the default of a type parameter, which leaves the fields open to be inferred.
 */
export type Validated<List extends Fields, Schema, Only> = [KeysOf<Checked<List, Schema, Only>>] extends [never]
  ? Record<string, unknown>
  : Checked<List, Schema, Only>

/** A button inside a group or a row is named by its path. */
type Checking<List extends Fields> = NamesOf<List, 'button'> | `${string}.${string}` | null

/** What a form holds besides its data: its unmapped fields and, if a button skips validation, the data by button. */
export type BesidesData<List extends Fields, Schema, Only> = [Skipping<List>] extends [never]
  ? ValuesOf<List, 'unmapped'>
  : ValuesOf<List, 'unmapped'> & {
    '~outcomes':
      | { readonly clicked: Checking<List>, readonly data: Checked<List, Schema, Only> }
      | { readonly clicked: Skipping<List>, readonly data: Unchecked<List, Schema, Only> }
  }

import type { Fields, Role } from './field.js'

type Flat<Type> = { [Key in keyof Type]: Type[Key] } & {}

/** The values of the fields that have a role. */
export type ValuesOf<List extends Fields, Part extends Role = 'mapped'> = Flat<{
  -readonly [Name in keyof List as List[Name]['~types']['role'] extends Part ? Name : never]: List[Name]['~types']['value']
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

type OutputOf<Schema> = Schema extends { '~standard': { types?: { output: infer Output } | undefined } } ? Output
  : Schema extends { static: infer Output } ? Output : Record<string, unknown>

type Checked<List extends Fields, Schema> = [Schema] extends [undefined] ? ValuesOf<List>
  : string extends keyof OutputOf<Schema> ? Flat<ValuesOf<List> & OutputOf<Schema>>
  : Flat<Omit<ValuesOf<List>, keyof OutputOf<Schema>> & Omit<OutputOf<Schema>, keyof ValuesOf<List, 'unmapped'>>>

/** The data of a valid form. Where a button skips validation, a valid form promises less. */
export type DataFrom<List extends Fields, Schema> = [keyof ValuesOf<List, 'skipping button'>] extends [never]
  ? Checked<List, Schema>
  : Checked<List, Schema> | Draft<ValuesOf<List> & Checked<List, Schema>>

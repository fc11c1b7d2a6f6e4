import type { JsonSchema } from '../keywords.js'

export interface Result {
  value?: unknown
  issues?: readonly { message: string, path?: readonly (PropertyKey | { key: PropertyKey })[] }[]
}

/** See https://standardschema.dev. */
export interface StandardSchema {
  '~standard': {
    vendor: string
    validate (value: unknown): Result | Promise<Result>
    jsonSchema?: { input (options: { target: string, libraryOptions?: object }): JsonSchema }
  }
}

/** What forms need of a schema library beyond the standard. None is imported: its schemas are read as they are. */
export interface Library<Schema = never> {
  recognizes (schema: StandardSchema): boolean
  /** Says what may be typed into a schema, leaving out each constraint that is not certain to apply to that text. */
  describe (schema: Schema): JsonSchema
  /** Validates, passing over the spared values. `names` are their keys. */
  validateSparing (schema: Schema, input: unknown, names: ReadonlySet<string>): Result | Promise<Result>
}

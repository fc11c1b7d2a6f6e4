import type { Schema } from '../fields/field.js'
import { type JsonSchema, toShape } from './shape.js'
import { describeValibot, type Valibot } from './valibot.js'

interface Result {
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

interface ZodVisit {
  zodSchema: { _zod: { def: { type: string, checks?: { _zod: { def: { pattern?: RegExp } } }[] } } }
  jsonSchema: JsonSchema
}

// Each library throws at what JSON cannot hold, such as a date or a custom check, unless it is told what to do.
const libraryOptions: Record<string, object> = {
  zod: {
    unrepresentable: 'any',
    override ({ zodSchema: { _zod: { def } }, jsonSchema }: ZodVisit) {
      if (def.type === 'date') jsonSchema.type = 'Date'
      // The flag is lost on the way, and the browser would refuse what the schema accepts.
      if (def.checks?.some((check) => check._zod.def.pattern?.ignoreCase)) {
        delete jsonSchema.pattern
        delete jsonSchema.allOf
      }
    }
  },
  arktype: { fallback: { date: () => ({ type: 'Date' }), default: ({ base }: { base: object }) => base } },
  valibot: { errorMode: 'ignore' }
}

function describe (schema: StandardSchema): JsonSchema | undefined {
  const { vendor, jsonSchema } = schema['~standard']
  if (vendor === 'valibot' && 'kind' in schema) return describeValibot(schema as unknown as Valibot)
  try {
    return jsonSchema?.input({ target: 'draft-2020-12', libraryOptions: libraryOptions[vendor] })
  } catch {
    // It still validates; there is only nothing to guess from.
    return undefined
  }
}

export function fromStandardSchema (schema: StandardSchema): Schema {
  const described = describe(schema)
  return {
    shape: described && toShape(described),
    speaks: true,
    async validate (input) {
      const result = await schema['~standard'].validate(input)
      if (!result.issues) return { value: result.value }
      return {
        issues: Array.from(result.issues, ({ message, path = [] }) => ({
          message,
          path: Array.from(path, (step) => String(typeof step === 'object' ? step.key : step))
        }))
      }
    }
  }
}

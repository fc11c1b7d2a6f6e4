import type { Schema } from '../fields/field.js'
import type { JsonSchema } from './keywords.js'
import { arktype } from './libraries/arktype.js'
import type { Library, StandardSchema } from './libraries/library.js'
import { valibot } from './libraries/valibot.js'
import { zod3 } from './libraries/zod3.js'
import { zod4 } from './libraries/zod4.js'
import { toShape } from './to-shape.js'

const libraries: readonly Library[] = [zod4, zod3, valibot, arktype]

const anyOther: Library<StandardSchema> = {
  recognizes: () => true,
  describe: (schema) =>
    schema['~standard'].jsonSchema!.input({ target: 'draft-2020-12', libraryOptions: { errorMode: 'ignore' } }),
  validateSparing: (schema, input) => schema['~standard'].validate(input)
}

function describe (schema: StandardSchema, library: Library): JsonSchema | undefined {
  try {
    return library.describe(schema as never)
  } catch {
    // It still validates; there is only nothing to guess from.
    return undefined
  }
}

export function fromStandardSchema (schema: StandardSchema): Schema {
  const library = libraries.find(({ recognizes }) => recognizes(schema)) ?? anyOther
  const described = describe(schema, library)
  const shape = described && toShape(described)
  const wasOpaque = (library === zod3 || library === zod4) && schema['~standard'].jsonSchema === undefined
  return {
    // The fields of such a form may be quite other than the properties that the app's function makes of them.
    shape: wasOpaque && shape?.preprocessed ? undefined : shape,
    wasOpaque,
    speaks: true,
    spares: library !== anyOther,
    async validate (input, spared) {
      const result = await (spared.size > 0
        ? library.validateSparing(schema as never, input, spared)
        : schema['~standard'].validate(input))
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

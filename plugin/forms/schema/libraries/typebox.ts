// TypeBox's schemas are JSON Schema, and Ajv checks them. Its transforms lie beside that, under a symbol.
import type { Issue, Schema } from '../../fields/field.js'
import { refuse } from '../../messages.js'
import { isPlain, type Plain } from '../../values/records.js'
import { fromJsonSchema } from '../json-schema.js'
import { isSparedAt } from '../spared.js'

const kTransform = Symbol.for('TypeBox.Transform')

interface TypeBoxSchema {
  [kTransform]?: { Decode (value: unknown): unknown }
  properties?: Record<string, TypeBoxSchema>
  patternProperties?: Record<string, TypeBoxSchema>
  additionalProperties?: TypeBoxSchema | boolean
  items?: TypeBoxSchema | TypeBoxSchema[]
  anyOf?: TypeBoxSchema[]
  allOf?: TypeBoxSchema[]
}

type TransformOf<Schema> = Extract<Schema[keyof Schema & symbol], { Decode: unknown }>

type DecodedEach<Members> = Members extends [infer First, ...infer Rest] ? Decoded<First> & DecodedEach<Rest> : unknown

type DecodedInside<Schema, Static> = Schema extends { properties: infer Properties }
  ? { [Key in keyof Static]: Key extends keyof Properties ? Decoded<Properties[Key]> : Static[Key] }
  : Schema extends { items: infer Items extends unknown[] } ? { [Index in keyof Items]: Decoded<Items[Index]> }
  : Schema extends { items: infer Item } ? Decoded<Item>[]
  : Schema extends { anyOf: (infer Branch)[] } ? Decoded<Branch>
  : Schema extends { allOf: infer Members } ? DecodedEach<Members>
  : Schema extends { patternProperties: Record<string, infer Value> } ? { [Key in keyof Static]: Decoded<Value> }
  : Static

type Decoded<Schema> = Schema extends { static: infer Static }
  ? [TransformOf<Schema>] extends [never] ? DecodedInside<Schema, Static>
      : TransformOf<Schema> extends { Decode (value: never): infer Output } ? Awaited<Output> : never
  : unknown

const decodedSchemas = new WeakSet<object>()

/**
 * Has a form run the `Decode` of each `Type.Transform()` in a TypeBox schema, on the values that were submitted.
 *
 * @example
 * const code = Type.Transform(Type.String()).Decode((text) => text.toUpperCase()).Encode((text) => text)
 * const couponForm = defineForm({ schema: decoded(Type.Object({ code })) })
 */
export function decoded<Schema extends { static: unknown }> (schema: Schema): { static: Decoded<Schema> } {
  if (!isPlain(schema) || !(Symbol.for('TypeBox.Kind') in schema)) {
    throw new TypeError('decoded() takes a schema of @sinclair/typebox; the transforms of zod, valibot and arktype run without it')
  }
  const marked = withTransformsMarked(schema) as object
  decodedSchemas.add(marked)
  return marked as never
}

export const isDecoded = (schema: object): boolean => decodedSchemas.has(schema)

function withTransformsMarked (schema: unknown): unknown {
  if (Array.isArray(schema)) return schema.map(withTransformsMarked)
  if (!isPlain(schema)) return schema
  if (typeof schema.$ref === 'string') {
    throw new TypeError(`decoded() cannot follow the reference to "${schema.$ref}"; put that schema itself in its place`)
  }
  const inner = Object.entries(schema).map(([key, value]) => [key, withTransformsMarked(value)] as const)
  return { ...schema, ...Object.fromEntries(inner), ...kTransform in schema && { transforms: true } }
}

function memberOf (schema: TypeBoxSchema, key: string): TypeBoxSchema | undefined {
  const { items, properties = {}, patternProperties = {}, additionalProperties } = schema
  if (items) return Array.isArray(items) ? items[Number(key)] : items
  if (Object.hasOwn(properties, key)) return properties[key]
  const [, matched] = Object.entries(patternProperties).find(([pattern]) => new RegExp(pattern).test(key)) ?? []
  return matched ?? (typeof additionalProperties === 'object' ? additionalProperties : undefined)
}

const branchChecks = new WeakMap<TypeBoxSchema, Schema>()

async function branchFor (branches: readonly TypeBoxSchema[], value: unknown): Promise<TypeBoxSchema | undefined> {
  for (const branch of branches) {
    if (!branchChecks.has(branch)) branchChecks.set(branch, fromJsonSchema(branch as object))
    const { issues } = await branchChecks.get(branch)!.validate(value, new Set())
    if (!issues) return branch
  }
  return undefined
}

/** Decodes a valid input, inner values first. A `Decode` that throws has refused its value. */
async function decodeInput (root: TypeBoxSchema, input: unknown): ReturnType<Schema['validate']> {
  const issues: Issue[] = []
  // Another part of an intersection may have decoded a value by the time that its branch is chosen.
  const submittedAt = (path: string[]): unknown =>
    path.reduce((value, key) => (value as Plain | undefined)?.[key], input)

  async function decodeMembers (schema: TypeBoxSchema, value: unknown, path: string[]): Promise<unknown> {
    if (!Array.isArray(value) && !isPlain(value)) return value
    const copy = (Array.isArray(value) ? [...value as unknown[]] : { ...value }) as Plain
    for (const [key, member] of Object.entries(copy)) {
      const inner = memberOf(schema, key)
      const innerPath = [...path, key]
      if (inner === undefined || member === undefined || isSparedAt(input, innerPath)) continue
      copy[key] = await decode(inner, member, innerPath)
    }
    return copy
  }

  async function decode (schema: TypeBoxSchema, given: unknown, path: string[]): Promise<unknown> {
    const earlierIssues = issues.length
    const branch = schema.anyOf && await branchFor(schema.anyOf, submittedAt(path))
    let value = given
    for (const part of branch ? [branch] : schema.allOf ?? []) value = await decode(part, value, path)
    value = await decodeMembers(schema, value, path)
    if (schema[kTransform] === undefined || issues.length > earlierIssues) return value
    try {
      return await schema[kTransform].Decode(value)
    } catch {
      issues.push({ path, message: refuse('invalid') })
      return value
    }
  }

  const value = await decode(root, input, [])
  return issues.length > 0 ? { issues } : { value }
}

export function fromDecodedSchema (source: object): Schema {
  const schema = fromJsonSchema(source)
  return {
    ...schema,
    async validate (input, spared) {
      const result = await schema.validate(input, spared)
      return result.issues ? result : decodeInput(source, input)
    }
  }
}

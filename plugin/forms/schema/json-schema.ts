import type { ErrorObject, ValidateFunction } from 'ajv'
import type { Issue, Schema } from '../fields/field.js'
import { type Refusal, refuse } from '../messages.js'
import { compile } from './ajv.js'
import type { JsonSchema } from './keywords.js'
import type { Shape } from './shape.js'
import { isSparedAt } from './spared.js'
import { toShape } from './to-shape.js'

function refusalOf ({ keyword, params }: ErrorObject): Refusal {
  if (keyword === 'required' || keyword === 'dependencies' || keyword === 'dependentRequired') return refuse('required')
  if (keyword === 'minLength') return refuse(keyword, { min: params.limit as number })
  if (keyword === 'maxLength') return refuse(keyword, { max: params.limit as number })
  if (keyword === 'minItems') return refuse('minRows', { min: params.limit as number })
  if (keyword === 'minimum') return refuse('min', { min: params.limit as number })
  if (keyword === 'maximum') return refuse('max', { max: params.limit as number })
  if (keyword === 'exclusiveMinimum') return refuse('above', { min: params.limit as number })
  if (keyword === 'exclusiveMaximum') return refuse('below', { max: params.limit as number })
  return refuse(keyword === 'pattern' || keyword === 'format' ? 'pattern' : 'invalid')
}

function toIssue (error: ErrorObject): Issue {
  const path = error.instancePath.split('/').slice(1)
  const missing = error.params.missingProperty as string | undefined
  return { path: missing === undefined ? path : [...path, missing], message: refusalOf(error) }
}

function shapeAt (root: Shape, path: string): Shape | undefined {
  const steps = path.split('/').slice(1)
  return steps.reduce<Shape | undefined>((shape, step) => shape?.items ?? shape?.properties?.get(step), root)
}

const isWithin = (path: string, outer: string): boolean => `${path}/`.startsWith(`${outer}/`)
const parentOf = (path: string): string => path.slice(0, path.lastIndexOf('/'))

/** Ajv reports on every branch of a union. Those whose discriminator does not fit were not the one that was meant. */
function ofChosenBranches (errors: readonly ErrorObject[], shape: Shape): ErrorObject[] {
  const otherBranches = new Map<string, string[]>()
  for (const { schemaPath, instancePath } of errors) {
    const [, branch, name] = /^(.*)\/properties\/([^/]+)\/(?:const|enum|anyOf)$/.exec(schemaPath) ?? []
    const owner = parentOf(instancePath)
    if (name === undefined || name !== shapeAt(shape, owner)?.discriminator) continue
    otherBranches.set(owner, [...otherBranches.get(owner) ?? [], branch!])
  }
  return errors.filter(({ schemaPath, instancePath }) =>
    !pathsTo(instancePath).some((owner) => otherBranches.get(owner)?.some((branch) => isWithin(schemaPath, branch))))
}

/** A path and all that lead to it. */
const pathsTo = (path: string): string[] => path === '' ? [''] : [path, ...pathsTo(parentOf(path))]

// These sum up the errors of their branches, or come from a branch such as null.
const isSummary = ({ keyword, params }: ErrorObject): boolean =>
  ['if', 'anyOf', 'type', 'const'].includes(keyword) || (keyword === 'oneOf' && !params.passingSchemas)

/** Leaves out a summary where another error says more. */
function withoutSummaries (errors: readonly ErrorObject[]): ErrorObject[] {
  const explained = new Set(errors.flatMap((error) => pathsTo(error.instancePath).slice(isSummary(error) ? 1 : 0)))
  return errors.filter((error) => !isSummary(error) || !explained.has(error.instancePath))
}

export function fromJsonSchema (schema: JsonSchema): Schema {
  const shape = toShape(schema)
  let compiled: Promise<ValidateFunction> | undefined
  return {
    shape,
    speaks: false,
    spares: true,
    writesDefaults: true,
    async validate (input) {
      const check = await (compiled ??= compile(schema))
      if (check(input)) return { value: input }
      const all = withoutSummaries(ofChosenBranches(check.errors!, shape)).map(toIssue)
      const issues = all.filter(({ path }) => !isSparedAt(input, path))
      const isOnlySpared = all.length > 0 && issues.length === 0
      return isOnlySpared ? { value: input } : { issues }
    }
  }
}

import { isTrusted } from '../computed/unsent.js'
import { type GroupSpec, holding, isRequired, transformerOf, type ValidationResult } from '../fields/field.js'
import { type Refusal, refuse } from '../messages.js'
import type { Settings } from '../settings.js'
import { dataOf, isLeftOut } from '../state/data.js'
import { addError, allNodes, childAt, contextOf, type FieldNode, hasErrors, hasStoredFile, nodeAt } from '../state/node.js'
import type { Plain } from '../values/records.js'
import { type Chosen, rulesApply, validatorsOf } from './groups.js'
import { schemaInput } from './schema-input.js'
import { traceRows, withoutHidden, withSpared } from './schema-output.js'
import { toModel, toTransform } from './to-model.js'
import { isRequiredByVariant, isUndecided, setAsideOtherVariants } from './variants.js'

const isSecondInput = ({ parent, key }: FieldNode): boolean => parent?.spec.kind === 'repeated' && key === 'second'

function brokenConstraint (node: FieldNode, settings: Settings): Refusal | undefined {
  const { spec, children } = node
  // Only the first of two inputs is held to the constraints, so that each fault is reported once.
  if (isSecondInput(node)) {
    const first = node.parent!.children[0]!
    return first.errors.length > 0 || JSON.stringify(first.value) === JSON.stringify(node.value) ? undefined : refuse('mismatch')
  }
  if (spec.kind === 'input') {
    const isMissing = node.blank && !hasStoredFile(node) && (isRequired(spec) || isRequiredByVariant(node))
    if (node.blank) return isMissing ? refuse('required') : undefined
    if (isTrusted(node)) return undefined
    return spec.control.check?.(node.value as never, contextOf(node, settings, spec.rules))
  }
  if (spec.kind !== 'collection') return undefined
  const { min = isRequired(spec) ? 1 : 0, max = Infinity } = spec.rules as { min?: number, max?: number }
  if (children.length < min) return refuse('minRows', { min })
  return children.length > max ? refuse('maxRows', { max }) : undefined
}

/** Lists the fields to validate, inner ones first. */
function toValidate (node: FieldNode, list: FieldNode[] = []): FieldNode[] {
  if (node.disabled || node.inactive || isLeftOut(node) || node.spec.kind === 'button') return list
  setAsideOtherVariants(node)
  for (const child of node.children) toValidate(child, list)
  list.push(node)
  return list
}

function applyResult (node: FieldNode, result: ValidationResult, settings: Settings): void {
  if (!result) return
  if (typeof result === 'string') {
    addError(node, result, settings)
  } else if (Array.isArray(result)) {
    for (const message of result as ValidationResult[]) applyResult(node, message, settings)
  } else if (typeof result === 'object' && !(result instanceof Error)) {
    for (const [path, messages] of Object.entries(result)) applyResult(nodeAt(node, path), messages, settings)
  } else {
    throw new TypeError(`The validate function of ${node.path ? `"${node.path}"` : 'the form'} gave ${result instanceof Error ? 'an Error' : `a ${typeof result}`}; give a message for a bad value, and nothing for a good one`)
  }
}

// valibot and arktype quote the value that they refuse.
function revealsPassword (message: string, passwords: readonly string[]): boolean {
  return passwords.some((password) => [`"${password}"`, JSON.stringify(password).slice(0, 13), password.length >= 6 && password]
    .some((form) => form && message.includes(form)))
}

async function applySchema (owner: FieldNode, chosen: Chosen, settings: Settings): Promise<void> {
  const { schema, shape } = owner.spec as GroupSpec
  const { value: input, spared, sparedNames, quotations } = schemaInput(owner, shape, chosen, settings)
  const { value, issues } = await schema!.validate(input, sparedNames)
  if (!issues) {
    traceRows(owner, input, value, spared)
    const output = spared.size > 0 ? withSpared(owner, value, spared) : value
    owner.output = withoutHidden(owner.spec, output) as FieldNode['output']
    return
  }
  const nodes = allNodes(owner)
  const refused = new Set(nodes.filter((node) => node.errors.length > 0))
  const passwords = nodes.filter(({ spec, value }) => spec.type === 'password' && value).map(({ value }) => String(value))
  const isRevealing = (message: string): boolean =>
    revealsPassword(message, passwords) || [...quotations].some((quotation) => message.includes(quotation))
  for (const { path, message } of issues) {
    let node = owner
    for (const step of path) {
      const child = childAt(node, step)
      if (child === undefined || child.inactive) break
      node = child
    }
    if (node.spec.kind === 'repeated') node = node.children[0]!
    // A field that could not be read reached the schema as absent, and has a better message already.
    if (refused.has(node) || isUndecided(node)) continue
    addError(node, typeof message === 'string' && isRevealing(message) ? refuse('invalid') : message, settings)
  }
  if (!hasErrors(owner)) addError(owner, refuse('invalid'), settings)
}

/** Runs the `validate` functions of a field, until one finds fault. */
async function runValidators (node: FieldNode, chosen: Chosen, whole: () => Plain, settings: Settings): Promise<void> {
  const { spec } = node
  if (isSecondInput(node) || (spec.kind === 'input' && (node.blank || isTrusted(node)))) return
  for (const validator of validatorsOf(spec, chosen)) {
    if (hasErrors(node)) return
    // That of a field with a transformer is about the field's own value, and guards what `toModel` is given.
    const value = spec.kind === 'input' ? node.value : dataOf(node)
    applyResult(node, await validator(value, whole()), settings)
  }
}

const hasValidators = ({ spec }: FieldNode): boolean =>
  spec.options.validate !== undefined || (spec.kind === 'group' && spec.innerValidate !== undefined)

const holdsTransformers = holding((spec) => transformerOf(spec) !== undefined)

/** Gives the data of the whole form, as it is when it is first asked for. */
function lazyData (root: FieldNode): () => Plain {
  let data: Plain | undefined
  return () => data ??= dataOf(root) as Plain
}

/** Turns values into the model's, for a button that skips validation. */
export async function transformOnly (root: FieldNode, settings: Settings): Promise<void> {
  for (const node of toTransform(root)) if (node.errors.length === 0) await toModel(node, settings)
}

/** Adds the errors of constraints, transformers, schemas and `validate` functions, inner fields first. */
export async function validate (root: FieldNode, chosen: Chosen, settings: Settings): Promise<void> {
  // Whichever groups are chosen, a value that is asked for twice must be the same both times.
  const nodes = toValidate(root).filter((node) => isSecondInput(node) || rulesApply(node, chosen))
  for (const node of nodes) {
    const refusal = node.errors.length === 0 && brokenConstraint(node, settings)
    if (refusal) addError(node, refusal, settings)
  }

  const asRead = lazyData(root)
  for (const node of nodes) if (transformerOf(node.spec)) await runValidators(node, chosen, asRead, settings)
  if (holdsTransformers(root.spec)) await transformOnly(root, settings)

  const whole = lazyData(root)
  for (const node of nodes) {
    const { spec } = node
    if (spec.kind === 'group' && spec.schema) await applySchema(node, chosen, settings)
    if (hasValidators(node) && !transformerOf(spec)) await runValidators(node, chosen, whole, settings)
  }
}

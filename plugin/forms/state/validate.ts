import { type GroupSpec, isRequired, type Verdict } from '../fields/field.js'
import { type Refusal, refuse } from '../messages.js'
import type { Settings } from '../settings.js'
import { dataOf, isLeftOut, schemaInput, withoutUnmapped } from './data.js'
import { addError, allNodes, childAt, contextOf, hasErrors, type Node, nodeAt } from './node.js'

function brokenConstraint (node: Node, settings: Settings): Refusal | undefined {
  const { spec, children } = node
  // Only the first of two inputs is held to the constraints, so that each fault is reported once.
  if (node.parent?.spec.kind === 'repeated' && node.key === 'second') {
    const first = node.parent.children[0]!
    return first.errors.length > 0 || JSON.stringify(first.value) === JSON.stringify(node.value) ? undefined : refuse('mismatch')
  }
  if (spec.kind === 'input') {
    if (node.blank) return isRequired(spec) ? refuse('required') : undefined
    return node.kept ? undefined : spec.control.check?.(node.value as never, contextOf(node, settings, spec.rules))
  }
  if (spec.kind !== 'collection') return undefined
  const { min = isRequired(spec) ? 1 : 0, max = Infinity } = spec.rules as { min?: number, max?: number }
  if (children.length < min) return refuse('minRows', { min })
  return children.length > max ? refuse('maxRows', { max }) : undefined
}

/** Lists the fields to validate, inner ones first. */
function toValidate (node: Node, list: Node[] = []): Node[] {
  if (node.disabled || isLeftOut(node) || node.spec.kind === 'button') return list
  for (const child of node.children) toValidate(child, list)
  list.push(node)
  return list
}

function applyVerdict (node: Node, verdict: Verdict, settings: Settings): void {
  if (!verdict) return
  if (typeof verdict === 'string') {
    addError(node, verdict, settings)
  } else if (Array.isArray(verdict)) {
    for (const message of verdict as Verdict[]) applyVerdict(node, message, settings)
  } else if (typeof verdict === 'object' && !(verdict instanceof Error)) {
    for (const [path, messages] of Object.entries(verdict)) applyVerdict(nodeAt(node, path), messages, settings)
  } else {
    throw new TypeError(`The validate function of ${node.path ? `"${node.path}"` : 'the form'} gave ${verdict instanceof Error ? 'an Error' : `a ${typeof verdict}`}; give a message for a bad value, and nothing for a good one`)
  }
}

// valibot and arktype quote the value that they refuse.
function revealsPassword (message: string, passwords: readonly string[]): boolean {
  return passwords.some((password) => [`"${password}"`, JSON.stringify(password).slice(0, 13), password.length >= 6 && password]
    .some((form) => form && message.includes(form)))
}

async function applySchema (owner: Node, { schema }: GroupSpec, settings: Settings): Promise<void> {
  const { value, issues } = await schema!.validate(schemaInput(owner, schema!.shape, true))
  if (!issues) {
    owner.output = withoutUnmapped(owner.spec, value) as Node['output']
    return
  }
  const nodes = allNodes(owner)
  const refused = new Set(nodes.filter((node) => node.errors.length > 0))
  const passwords = nodes.filter(({ spec, value }) => spec.type === 'password' && value).map(({ value }) => String(value))
  for (const { path, message } of issues) {
    let node = owner
    for (const step of path) {
      const child = childAt(node, step)
      if (child === undefined) break
      node = child
    }
    if (node.spec.kind === 'repeated') node = node.children[0]!
    // A field that could not be read reached the schema as absent, and has a better message already.
    if (refused.has(node)) continue
    addError(node, typeof message === 'string' && revealsPassword(message, passwords) ? refuse('invalid') : message, settings)
  }
  if (!hasErrors(owner)) addError(owner, refuse('invalid'), settings)
}

/** Adds the errors of constraints, schemas and `validate` functions. Those run one at a time, inner fields first. */
export async function validate (root: Node, settings: Settings): Promise<void> {
  const nodes = toValidate(root)
  for (const node of nodes) {
    const refusal = node.errors.length === 0 && brokenConstraint(node, settings)
    if (refusal) addError(node, refusal, settings)
  }

  let whole: Record<string, unknown> | undefined
  for (const node of nodes) {
    const { spec } = node
    if (spec.kind === 'group' && spec.schema) await applySchema(node, spec, settings)
    const isCopy = node.parent?.spec.kind === 'repeated' && node.key === 'second'
    if (!spec.options.validate || isCopy || (spec.kind === 'input' && (node.blank || node.kept)) || hasErrors(node)) continue
    whole ??= dataOf(root) as Record<string, unknown>
    applyVerdict(node, await spec.options.validate(dataOf(node), whole), settings)
  }
}

import type { Html } from '../../html/html.js'
import type { Context, Options, Spec } from '../fields/field.js'
import { fillIn, type MessageKey, type Refusal } from '../messages.js'
import type { Settings } from '../settings.js'
import { humanize } from '../values/text.js'

/** One field of a form in progress. */
export interface Node {
  readonly spec: Spec
  readonly parent: Node | undefined
  /** Its part of the input's name. A row keeps its key when rows before it are removed. */
  readonly key: string
  /** Its path in `data` and `errors`, where rows count from 0. */
  readonly path: string
  readonly initial: unknown
  readonly disabled: boolean
  /** Whether it has its initial value, not a submitted one. */
  kept: boolean
  /** Whether it holds nothing. An optional group that does is `null`. */
  blank: boolean
  value: unknown
  /** What was typed, where that is to be shown again. */
  typed: string[] | undefined
  errors: string[]
  children: Node[]
  /** What its schema returned. */
  output: Readonly<Record<string, unknown>> | undefined
}

export function newNode (spec: Spec, parent: Node | undefined, key: string, initial: unknown): Node {
  const step = parent?.spec.kind === 'collection' ? String(parent.children.length) : key
  const node: Node = {
    spec,
    parent,
    key,
    path: !parent ? '' : parent.spec.kind === 'repeated' && key === 'first' ? parent.path : join(parent.path, step),
    initial,
    disabled: Boolean(spec.options.disabled ?? false) || Boolean(parent?.disabled),
    kept: true,
    blank: true,
    value: null,
    typed: undefined,
    errors: [],
    children: [],
    output: undefined
  }
  parent?.children.push(node)
  return node
}

const join = (path: string, step: string): string => path && step ? `${path}.${step}` : path + step

export function childAt (node: Node, step: string): Node | undefined {
  if (node.spec.kind === 'collection') return /^(?:0|[1-9]\d*)$/.test(step) ? node.children[Number(step)] : undefined
  return node.children.find((child) => child.key === step)
}

export function nodeAt (start: Node, path: string): Node {
  let node = start
  for (const step of path === '' ? [] : String(path).split('.')) {
    const child = childAt(node, step)
    if (child === undefined) {
      const known = node.spec.kind === 'collection' ? `${node.children.length} rows` : node.children.map(({ key }) => key).join(', ')
      throw new TypeError(`The form has no field "${join(start.path, path)}"; ${node.path ? `"${node.path}"` : 'it'} has ${known || 'no fields'}`)
    }
    node = child
  }
  return node
}

/** Lists a field and all inside it, in the order of the page. */
export function allNodes (node: Node, list: Node[] = []): Node[] {
  list.push(node)
  for (const child of node.children) allNodes(child, list)
  return list
}

export const hasErrors = (node: Node): boolean => node.errors.length > 0 || node.children.some(hasErrors)

export function contextOf (node: Node, settings: Settings, options: Options = node.spec.options): Context {
  return {
    options,
    locale: options.locale as string | undefined ?? settings.locale,
    timeZone: options.timeZone as string | undefined ?? settings.timeZone,
    limits: settings.limits,
    initial: node.initial
  }
}

export function labelOf (node: Node, settings: Settings): string | Html {
  const { parent, spec, key } = node
  if (parent?.spec.kind === 'repeated') {
    const label = labelOf(parent, settings)
    if (key === 'first') return label
    const own = parent.spec.options.repeatLabel as string | undefined
    return own ?? fillIn(settings.messages.repeatLabel, { label: textOf(label) })
  }
  return spec.options.label || (parent?.spec.kind === 'collection' ? labelOf(parent, settings) : humanize(key))
}

const entities: Record<string, string> = { '&amp;': '&', '&lt;': '<', '&gt;': '>', '&quot;': '"', '&#39;': "'" }

/** A label as plain text, for a message or an attribute. */
export function textOf (label: string | Html): string {
  if (typeof label === 'string') return label
  return String(label).replace(/<[^>]*>/g, '').replace(/&#?\w+;/g, (entity) => entities[entity] ?? entity)
}

export function wording (node: Node, { message, params }: Refusal, settings: Settings): string {
  const key = message as MessageKey
  const outer = node.parent?.spec.kind === 'repeated' ? node.parent.spec.options.messages : undefined
  const text = Object.hasOwn(settings.messages, key)
    ? node.spec.options.messages?.[key] ?? outer?.[key] ?? settings.messages[key]
    : message
  return fillIn(text, { label: textOf(labelOf(node, settings)), locale: settings.locale, ...params })
}

export function addError (node: Node, error: string | Refusal, settings: Settings): void {
  const target = node.spec.kind === 'repeated' ? node.children[0]! : node
  const message = typeof error === 'string' ? error : wording(target, error, settings)
  if (!target.errors.includes(message)) target.errors.push(message)
}

import type { Html } from '../../html/html.js'
import { type Context, type Options, type Spec, transformerOf } from '../fields/field.js'
import { translated } from '../language/translate.js'
import { english, fillIn, type Message, type MessageKey, type Refusal } from '../messages.js'
import type { SentList } from '../rows/sent.js'
import type { Settings } from '../settings.js'
import type { SentFiles } from '../uploads/field/sent-files.js'
import { humanize } from '../values/text.js'

/** What a field starts with. A field of a form that has not been submitted is also the start of the submitted one. */
export interface Start {
  readonly initial: unknown
  /** The same as the model holds it, which differs where the field has a transformer. A default has none. */
  readonly stored?: unknown
  /** Whether `initial` is from the initial data, from `form.set()`, or the field's default. */
  readonly source: 'record' | 'app' | 'default'
  readonly children?: readonly Start[]
  /** Of the whole form, and so of every field in it. */
  readonly computed?: Computed | undefined
}

/** Gives a field what its functions have worked out. A form with no such functions has none. */
export interface Computed {
  /** The field as it is in this place. `sent` is what was submitted for the group or the list that holds it. */
  specOf (spec: Spec, parent: FieldNode, key: string, sent?: unknown): Spec
}

/** One field of a form in progress. */
export interface FieldNode extends Start {
  readonly spec: Spec
  readonly parent: FieldNode | undefined
  /** Its part of the input's name. A row keeps its key when rows before it are removed. */
  readonly key: string
  /** Its path in `data` and `errors`, where rows count from 0. */
  readonly path: string
  readonly disabled: boolean
  /** Whether it has its initial value, not a submitted one. */
  kept: boolean
  /** Whether it is kept, or came back just as it was shown. */
  unchanged: boolean
  /** Whether it belongs to another branch of a union than the one that was chosen. */
  inactive: boolean
  /** Whether it holds nothing. An optional group that does is `null`, unless it is `unticked`. */
  blank: boolean
  /** Of a blank group: whether that only says no to its checkboxes. */
  unticked: boolean
  /** Whether JSON gave `null` for it, which no page can. */
  sentAsNull: boolean
  value: unknown
  /** Of a field with a transformer: its value as the model holds it. */
  model: unknown
  /** What was typed, where that is to be shown again. */
  typed: string[] | undefined
  /** Of a file field that was submitted. */
  files: SentFiles | undefined
  errors: string[]
  children: FieldNode[]
  /** What a schema was given for it. */
  given: unknown
  /** What its schema returned. */
  output: Readonly<Record<string, unknown>> | undefined
  /** Of a group: the properties of its data that the app has set or deleted. */
  appEdits: ReadonlySet<string> | undefined
  /** Of a collection: the list that its rows stand for. */
  records: readonly unknown[] | undefined
  /** Of a collection: the identities that those records had before `applyTo` wrote onto them. */
  identities: readonly string[] | undefined
  /** Of a collection: its rows as they were submitted. */
  sent: SentList | undefined
  /** Of a collection: the row behind each item of its data, after a schema or the app. A new item has none. */
  rearranged: readonly (FieldNode | undefined)[] | undefined
  /** Of a collection: the list that `applyTo` made, and the place of each row in it. */
  applied: { records: readonly unknown[], origins: ReadonlyMap<FieldNode, number> } | undefined
  /** Of a row: its place in `records`. A new row has none. */
  origin: number | undefined
}

export function newNode (spec: Spec, parent: FieldNode | undefined, key: string, start: Start): FieldNode {
  const step = parent?.spec.kind === 'collection' ? String(parent.children.length) : key
  const node: FieldNode = {
    spec,
    parent,
    key,
    path: !parent ? '' : parent.spec.kind === 'repeated' && key === 'first' ? parent.path : join(parent.path, step),
    initial: start.initial,
    stored: transformerOf(spec) ? start.stored : start.initial,
    source: start.source,
    computed: (parent ?? start).computed,
    disabled: Boolean(spec.options.disabled ?? false) || Boolean(parent?.disabled),
    kept: true,
    unchanged: true,
    inactive: false,
    blank: true,
    unticked: false,
    sentAsNull: false,
    value: null,
    model: start.stored ?? null,
    typed: undefined,
    files: undefined,
    errors: [],
    children: [],
    given: undefined,
    output: undefined,
    appEdits: undefined,
    records: undefined,
    identities: undefined,
    sent: undefined,
    rearranged: undefined,
    applied: undefined,
    origin: undefined
  }
  parent?.children.push(node)
  return node
}

const join = (path: string, step: string): string => path && step ? `${path}.${step}` : path + step

export function childAt (node: FieldNode, step: string): FieldNode | undefined {
  if (node.spec.kind === 'collection') return /^(?:0|[1-9]\d*)$/.test(step) ? node.children[Number(step)] : undefined
  return node.children.find((child) => child.key === step)
}

export function nodeAt (start: FieldNode, path: string): FieldNode {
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
export function allNodes (node: FieldNode, list: FieldNode[] = []): FieldNode[] {
  list.push(node)
  for (const child of node.children) allNodes(child, list)
  return list
}

/** The control that holds a field's value: of a repeated field, the first. */
export const controlOf = (node: FieldNode): FieldNode => node.spec.kind === 'repeated' ? node.children[0]! : node

/** The value of a control as `data` has it. */
export const modelOf = (node: FieldNode): unknown => transformerOf(node.spec) ? node.model : node.value

/** The row behind each item of a collection's data. */
export const rowsInData = (node: FieldNode): readonly (FieldNode | undefined)[] => node.rearranged ?? node.children

export const hasErrors = (node: FieldNode): boolean => node.errors.length > 0 || node.children.some(hasErrors)

/** Whether a field leaves the group or row that holds it as the record has it. */
export const changesNothing = (node: FieldNode): boolean => node.unchanged && node.source !== 'app'

/** Whether a file or a password was left empty, and so leaves alone what is there. */
export function isPassedOver ({ spec, blank, children }: FieldNode): boolean {
  if (spec.kind === 'repeated') return isPassedOver(children[0]!)
  return spec.kind === 'input' && spec.control.writeOnly === true && blank
}

/** Whether the record has a value for a field. */
export function hasStoredValue ({ source, initial, files }: FieldNode): boolean {
  if (files?.removesAll) return false
  return source === 'record' && initial != null && initial !== '' && !(Array.isArray(initial) && initial.length === 0)
}

/** Whether a file input stands for a file that the record has already. */
export const hasStoredFile = (node: FieldNode): boolean => node.spec.type === 'file' && hasStoredValue(node)

export function contextOf (node: Pick<FieldNode, 'spec' | 'initial'>, settings: Settings, options: Options = node.spec.options): Context {
  // Nothing is typed into a list, where a locale only names the countries and their like.
  const isList = node.spec.kind === 'input' && node.spec.control.chooses
  return {
    options,
    locale: options.locale as string | undefined ?? (isList ? settings.language : settings.locale),
    timeZone: options.timeZone as string | undefined ?? settings.timeZone,
    limits: settings.limits,
    initial: node.initial
  }
}

export function labelOf (node: FieldNode, settings: Settings): string | Html {
  const { parent, spec, key } = node
  if (parent?.spec.kind === 'repeated') {
    const label = labelOf(parent, settings)
    if (key === 'first') return label
    const own = translated(parent.spec.options.repeatLabel as string | Html | undefined, settings)
    return own ?? fillIn(settings.messages.repeatLabel, { label: textOf(label), locale: settings.language })
  }
  if (!spec.options.label && parent?.spec.kind === 'collection') return labelOf(parent, settings)
  return translated(spec.options.label || humanize(key), settings)
}

const entities: Record<string, string> = { '&amp;': '&', '&lt;': '<', '&gt;': '>', '&quot;': '"', '&#39;': "'" }

/** A label as plain text, for a message or an attribute. */
export function textOf (label: string | Html): string {
  if (typeof label === 'string') return label
  return String(label).replace(/<[^>]*>/g, '').replace(/&#?\w+;/g, (entity) => entities[entity] ?? entity)
}

function messageOf (node: FieldNode, { message, broader }: Refusal, settings: Settings): Message {
  if (!Object.hasOwn(english, message)) return message
  const outer = node.parent?.spec.kind === 'repeated' ? node.parent.spec.options.messages : undefined
  const own = (key: MessageKey): Message | undefined =>
    node.spec.options.messages?.[key] ?? outer?.[key] ?? settings.ownMessages?.[key]
  const key = message as MessageKey
  // The app's broader message comes before a finer built-in one, in any language.
  return own(key) ?? (broader && own(broader)) ?? settings.messages[key]
}

export function wording (node: FieldNode, refusal: Refusal, settings: Settings): string {
  const params = { label: textOf(labelOf(node, settings)), locale: settings.language, ...refusal.params }
  return fillIn(messageOf(node, refusal, settings), params)
}

export function addError (node: FieldNode, error: string | Refusal, settings: Settings): void {
  const target = node.spec.kind === 'repeated' ? node.children[0]! : node
  const message = typeof error === 'string' ? error : wording(target, error, settings)
  if (!target.errors.includes(message)) target.errors.push(message)
}

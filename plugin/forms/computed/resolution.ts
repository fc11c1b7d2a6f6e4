// A form is built with no waiting, with a stand-in for each field that is not yet worked out. Then the functions run
// of those whose dependencies are known, and it is built again. So there are as many rounds as the longest chain has.
import type { FastifyRequest } from 'fastify'
import { Html } from '../../html/html.js'
import { describe } from '../../html/text.js'
import { assertChoices, kHasNewParent } from '../fields/choices/choice.js'
import type { Options, Spec } from '../fields/field.js'
import { placeOf, searchMark } from '../live/marks.js'
import type { Settings } from '../settings.js'
import { own } from '../state/names.js'
import type { Computed, FieldNode } from '../state/node.js'
import { Calls } from './calls.js'
import { dependenciesOf } from './dependencies.js'
import { lookUp } from './lookups.js'
import { computedNames, hasCondition, isComputed, isLookup, standIn, withOptions } from './options.js'
import { isPending, type Surroundings, surroundingsOf } from './scope-data.js'

/** A field that a round has met and could not yet work out. */
interface Waiting {
  spec: Spec
  standIn: Spec
  parent: FieldNode
  key: string
  submitted: unknown
}

/** The page script sends the text of one search box, and a page with no script that of each one that holds some. */
const maxSearches = 10

function stateAround (node: FieldNode | undefined): 'off' | 'pending' | undefined {
  const state = node?.spec.state
  return node === undefined || state === 'off' || state === 'pending' ? state as never : stateAround(node.parent)
}

/** `way` leads to a field that another depends on. What else the groups on that way hold does not count. */
const isKnown = (way: FieldNode[]): boolean =>
  !isPending(way.at(-1)!) && way.every(({ spec }) => spec.state !== 'pending')

const followsChange = ({ spec }: FieldNode): boolean => Reflect.get(spec.options, kHasNewParent) === true

/** A field that the submission has switched off keeps its stored value, but those that follow it no longer see that. */
function hasChanged (way: FieldNode[]): boolean {
  const field = way.at(-1)!
  // A stored choice came back as it was, and its own new parent does not offer it.
  const isWithdrawn = field.errors.length > 0 && followsChange(field)
  return !field.unchanged || isWithdrawn || way.some((node) => node.spec.state === 'off' && followsChange(node))
}

/** Works out the computed fields of one form. */
export class Resolution implements Computed {
  readonly #settings: () => Settings
  readonly #calls: Calls
  readonly #resolved = new Map<string, Spec>()
  #searches = 0
  #waiting: Waiting[] = []

  constructor (settings: () => Settings, request: FastifyRequest | undefined) {
    this.#settings = settings
    this.#calls = new Calls(request)
  }

  specOf (spec: Spec, parent: FieldNode, key: string, submitted?: unknown): Spec {
    if (!isComputed(spec)) return spec
    const around = stateAround(parent)
    if (around) return standIn(spec, around)
    const resolved = this.#resolved.get(placeOf({ parent, key }))
    if (resolved) return resolved
    const waiting = { spec, standIn: standIn(spec, 'pending'), parent, key, submitted }
    this.#waiting.push(waiting)
    return waiting.standIn
  }

  /** Builds a form until none of its fields is left to work out. `values` are those that it is being given. */
  async settle<Built> (build: () => Built, values?: unknown): Promise<Built> {
    this.#resolved.clear()
    for (;;) {
      this.#waiting = []
      const built = build()
      if (this.#waiting.length === 0) return built
      const ready = this.#waiting.filter(({ spec, parent }) => dependenciesOf(spec, parent).every(isKnown))
      if (ready.length === 0) throw new TypeError(`The field "${placeOf(this.#waiting[0]!)}" waits for itself; check its dependsOn`)
      await Promise.all(ready.map(async (field) => {
        this.#resolved.set(placeOf(field), await this.#resolve(field, values))
      }))
    }
  }

  async #resolve (field: Waiting, values: unknown): Promise<Spec> {
    const { spec, parent } = field
    const path = placeOf(field)
    const ways = dependenciesOf(spec, parent)
    const surroundings = this.#surroundings(field, ways.map(([outermost]) => outermost!))
    const call = (compute: unknown, ...args: string[]): Promise<unknown> =>
      this.#calls.call(compute, args, surroundings, path)
    const hasNewParent = ways.some(hasChanged)
    const computed: Record<string | symbol, unknown> = { [kHasNewParent]: hasNewParent }
    if (hasCondition(spec) && !await call(spec.options.when)) return withOptions(standIn(spec, 'off'), computed, 'off')

    await Promise.all(computedNames(spec).map(async (name) => {
      computed[name] = checked(name, await call(spec.options[name]), spec.options, path)
    }))
    if (isLookup(spec)) {
      const stored = parent.children.find((child) => child.spec === field.standIn)?.initial
      const initial = stored === undefined ? computed.default ?? ('default' in computed ? null : spec.options.default) : stored
      const submitted = spec.options.disabled ? undefined : field.submitted
      const searched = spec.options.disabled || parent.disabled ? undefined : own(values, searchMark(path))
      const input = { initial, submitted, searched, hasNewParent, takeSearch: () => this.#searches++ < maxSearches }
      Object.assign(computed, await lookUp(spec.options, input, call))
    }
    const resolved = withOptions(spec, computed, 'on')
    return 'default' in computed ? { ...resolved, makeDefault: undefined, hasComputedDefault: true } : resolved
  }

  #surroundings ({ parent, key }: Waiting, named: FieldNode[]): Surroundings {
    let group = parent
    let own = key
    while (group.spec.kind !== 'group') [group, own] = [group.parent!, group.key]
    return surroundingsOf(group, own, named, this.#settings())
  }
}

function checked (name: string, value: unknown, options: Options, path: string): unknown {
  if (name === 'default') return value ?? undefined
  // As from `data.country && towns(data.country)`.
  if (name === 'choices') return assertChoices({ ...options, choices: value || [] }, `The choices of "${path}"`)
  if (value == null || value === false || typeof value === 'string' || value instanceof Html) return value ?? undefined
  throw new TypeError(`The ${name} function of the field "${path}" must give text or markup, not ${describe(value)}`)
}

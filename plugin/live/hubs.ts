import { EmbeddedHub } from '../../mercure/embedded/embedded-hub.js'
import { type EmbeddedOptions, embeddedOptionNames } from '../../mercure/embedded/options.js'
import { withEnvironment } from '../../mercure/environment.js'
import { MercureError } from '../../mercure/errors.js'
import type { HubLike } from '../../mercure/hub-interface.js'
import { Hub, hubOptionNames, type HubOptions } from '../../mercure/hub.js'
import { assertKnown, invalidConfig } from '../../mercure/settings.js'
import { quote } from '../../mercure/topics.js'

/** With a `url`, here or in the environment, the hub is external. Without one it is embedded. */
export interface MercureOptions extends HubOptions, EmbeddedOptions {}

/** Settings, a hub, several of either by name (the first is the default), or `false` for none. */
export type MercureOption = MercureOptions | HubLike | { hubs: Record<string, MercureOptions | HubLike> } | false

export interface NamedHub {
  name: string
  hub: HubLike
}

const optionNames = [...new Set([...hubOptionNames, ...embeddedOptionNames])]

const only = (options: object, names: string[]): object =>
  Object.fromEntries(Object.entries(options).filter(([name]) => names.includes(name)))

/** The hubs of one app. */
export class Hubs {
  readonly all: NamedHub[] = []
  embedded: EmbeddedHub | undefined
  readonly #embeddedPath: string | undefined
  readonly #onWarning: (message: string) => void

  /** Without `embeddedPath` there is no server to embed a hub in. */
  constructor (
    option: MercureOption | undefined,
    embeddedPath: string | undefined,
    onWarning: (message: string) => void
  ) {
    this.#embeddedPath = embeddedPath
    this.#onWarning = onWarning
    if (option === false) return
    if (option != null && typeof option !== 'object') {
      throw invalidConfig('The mercure option must be { url, jwt, ... }, a hub, { hubs } or false')
    }

    if (option == null || !('hubs' in option)) {
      const hub = this.#make(option ?? {}, true)
      if (hub) this.all.push({ name: 'default', hub })
      return
    }
    assertKnown('mercure, when it has hubs,', option, ['hubs'])
    for (const [name, each] of Object.entries(option.hubs ?? {})) {
      const hub = this.#make(each, this.all.length === 0)
      if (hub === undefined) throw invalidConfig(`The hub ${quote(name)} has no URL`, 'Only an app can embed a hub')
      this.all.push({ name, hub })
    }
    if (this.all.length === 0) throw invalidConfig('mercure.hubs is empty', 'Name a hub, or set mercure: false')
  }

  /** A hub by its name, or the default one. */
  find (name?: string): NamedHub {
    const found = name === undefined ? this.all[0] : this.all.find((each) => each.name === name)
    if (found) return found
    throw new MercureError('MERCURE_UNKNOWN_HUB', this.all.length === 0 ? 'There is no Mercure hub' : `There is no hub named ${quote(name)}`, {
      hint: this.all.length > 0
        ? `The hubs are ${this.all.map((each) => each.name).join(', ')}`
        : this.#embeddedPath ? 'Remove mercure: false' : 'Set MERCURE_URL, or give createHelpers() a hub'
    })
  }

  #make (option: MercureOptions | HubLike, isDefault: boolean): HubLike | undefined {
    if (typeof (option as HubLike | undefined)?.publish === 'function') return option as HubLike
    assertKnown('mercure', option, optionNames)
    const given = option as MercureOptions
    // The environment describes one hub. Its secret must not sign tokens for another.
    const env = given.env ?? (isDefault ? process.env : { MERCURE_PROTOCOL: process.env.MERCURE_PROTOCOL })
    const options = { onWarning: this.#onWarning, ...given, env }

    // Each kind ignores the other's options, so that setting MERCURE_URL is all that a move takes.
    if (withEnvironment(options).url !== undefined) return new Hub(only(options, hubOptionNames))
    if (this.#embeddedPath === undefined) return undefined
    if (this.embedded) throw invalidConfig('Two hubs have no url, and only one can be embedded', 'Give the others a url')
    return this.embedded = new EmbeddedHub(this.#embeddedPath, only(options, embeddedOptionNames) as typeof options)
  }
}

import type { FastifyRequest } from 'fastify'
import { EmbeddedHub } from '../../mercure/embedded/embedded-hub.js'
import { LogPublisher } from '../../mercure/embedded/log-publisher.js'
import { type EmbeddedOptions, embeddedOptionNames } from '../../mercure/embedded/options.js'
import { chooseTransport } from '../../mercure/embedded/transports/option.js'
import { MercureError } from '../../mercure/errors.js'
import { withEnvironment } from '../../mercure/hubs/environment.js'
import { Hub, hubOptionNames, type HubOptions } from '../../mercure/hubs/http/hub.js'
import type { HubLike } from '../../mercure/hubs/hub-interface.js'
import { assertKnown, invalidConfig } from '../../mercure/settings.js'
import { quote } from '../../mercure/updates/topics.js'
import { locateBy } from './hub-address.js'

/** With a `url`, here or in the environment, the hub is external. Without one it is embedded. */
export interface MercureOptions extends HubOptions, EmbeddedOptions {}

/** Settings, a hub, several of either by name (the first is the default), or `false` for none. */
export type MercureOption = MercureOptions | HubLike | { hubs: Record<string, MercureOptions | HubLike> } | false

export interface NamedHub {
  name: string
  hub: HubLike
}

/** Where an app would serve an embedded hub. */
export interface Mounting {
  /** The URL of its route. */
  path: string
  /** The base path, unless that depends on the request. */
  fixedBase: string | undefined
  /** The path that the browser which sent a request uses for it. */
  href (request: FastifyRequest | undefined): string
}

const optionNames = [...new Set([...hubOptionNames, ...embeddedOptionNames])]

const only = (options: object, names: string[]): object =>
  Object.fromEntries(Object.entries(options).filter(([name]) => names.includes(name)))

/** The hubs of one app. */
export class Hubs {
  readonly all: NamedHub[] = []
  embedded: EmbeddedHub | undefined
  readonly #mounting: Mounting | undefined
  readonly #onWarning: (message: string) => void

  /** Without `mounting` there is no server to embed a hub in. */
  constructor (
    option: MercureOption | undefined,
    mounting: Mounting | undefined,
    onWarning: (message: string) => void
  ) {
    this.#mounting = mounting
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
      if (hub === undefined) throw invalidConfig(`The hub ${quote(name)} has no URL`, 'Only an app can embed a hub; give it a url or a transport')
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
        : this.#mounting ? 'Remove mercure: false' : 'Set MERCURE_TRANSPORT_URL or MERCURE_URL, or give createHelpers() a hub'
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
    const { url, publicUrl } = withEnvironment(options)
    if (url !== undefined) return new Hub(only(options, hubOptionNames))

    const settings = only(options, embeddedOptionNames) as typeof options
    if (this.#mounting === undefined) {
      const choice = chooseTransport(options.transport, env)
      return choice && new LogPublisher(choice, settings)
    }
    if (this.embedded) throw invalidConfig('Two hubs have no url, and only one can be embedded', 'Give the others a url')

    const { path, fixedBase, href } = this.#mounting
    // A public URL that the app gives is already the one that browsers use.
    this.embedded = new EmbeddedHub(path, { ...settings, publicUrl: publicUrl ?? (fixedBase ?? '') + path })
    if (publicUrl === undefined) locateBy(this.embedded, href)
    return this.embedded
  }
}

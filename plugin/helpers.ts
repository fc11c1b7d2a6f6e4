import { assertKnownOptions } from './known-options.js'
import {
  type RenderHelpers,
  standaloneOptionNames,
  type StandaloneOptions,
  standaloneRenderHelpers
} from './replies/render-helpers.js'

export type Helpers = RenderHelpers

export function createHelpers (options: StandaloneOptions = {}): Helpers {
  assertKnownOptions('createHelpers()', options, standaloneOptionNames)
  return standaloneRenderHelpers(options).helpers
}

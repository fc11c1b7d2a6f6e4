// CommonJS, because only a `require` with a fixed path loads a file late, at once, and in a way that bundlers follow.
import type { Catalog } from '../catalog.js'

/** By language, or by language and script where it is written in more than one. */
export = new Map<string, () => Catalog>([
  ['de', () => require('./de.cjs') as Catalog],
  ['es', () => require('./es.cjs') as Catalog],
  ['fr', () => require('./fr.cjs') as Catalog],
  ['it', () => require('./it.cjs') as Catalog],
  ['ja', () => require('./ja.cjs') as Catalog],
  ['nl', () => require('./nl.cjs') as Catalog],
  ['pt', () => require('./pt.cjs') as Catalog],
  ['zh', () => require('./zh.cjs') as Catalog],
  ['zh-Hant', () => require('./zh-hant.cjs') as Catalog]
])

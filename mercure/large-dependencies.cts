// CommonJS, because require() is the one way to load a module synchronously, only when it is needed, and so that a
// bundler can follow it.
import type * as Re2 from 're2js'
import type * as Tldts from 'tldts'

let re2: typeof Re2 | undefined
let tldts: typeof Tldts | undefined

export = {
  loadRe2: (): typeof Re2 => re2 ??= require('re2js') as typeof Re2,
  loadTldts: (): typeof Tldts => tldts ??= require('tldts') as typeof Tldts,

  // These two are optional. A bundler takes a require() that may fail only if it stands right inside a try.
  loadIoredis (): unknown {
    try {
      return require('ioredis')
    } catch {
      return undefined
    }
  },
  loadPg (): unknown {
    try {
      return require('pg')
    } catch {
      return undefined
    }
  }
}

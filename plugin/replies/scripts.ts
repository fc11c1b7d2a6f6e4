import { createHash } from 'node:crypto'
import { readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { gzipSync } from 'node:zlib'
import type { FastifyReply } from 'fastify'
import { renderAttributes } from '../html/attributes.js'
import { Html } from '../html/html.js'
import { assertKnownOptions } from '../known-options.js'
import type { OwnRoutes } from '../own-routes.js'
import { appendVary } from './vary.js'

export interface ScriptsOptions {
  /** The page's Content Security Policy nonce. Default: the one from @fastify/helmet. */
  nonce?: string
  /** `false` leaves Turbo out, for a page that loads its own copy. */
  turbo?: boolean
}

export type TurboScripts = (reply: FastifyReply | undefined, options?: ScriptsOptions) => Html

/** A script that is read, hashed and compressed once, when first needed. */
class Script {
  readonly #locate: () => string | URL
  #source: Buffer | undefined
  #gzipped: Buffer | undefined
  #hash: string | undefined

  constructor (locate: () => string | URL) {
    this.#locate = locate
  }

  get source (): Buffer {
    return this.#source ??= readFileSync(this.#locate())
  }

  get gzipped (): Buffer {
    return this.#gzipped ??= gzipSync(this.source, { level: 9 })
  }

  get hash (): string {
    return this.#hash ??= createHash('sha256').update(this.source).digest('hex').slice(0, 12)
  }
}

const scripts = {
  turbo: new Script(() => createRequire(import.meta.url).resolve('@hotwired/turbo/dist/turbo.es2017-esm.js')),
  page: new Script(() => new URL('../browser/page.min.js', import.meta.url))
}

/** Serves Turbo and the page script, and gives the template helper that loads them. */
export function serveScripts (routes: OwnRoutes, debug: boolean): TurboScripts {
  for (const [name, script] of Object.entries(scripts)) {
    routes.addPublic({
      method: 'GET',
      url: `/scripts/:hash/${name}.js`,
      schema: { hide: true } as object,
      handler (request, reply) {
        // During a deploy a page can ask for another version's hash. It gets a working script that no cache keeps.
        const current = (request.params as { hash: string }).hash === script.hash
        const gzip = acceptsGzip(request.headers['accept-encoding'])
        reply.type('text/javascript; charset=utf-8')
        reply.header('cache-control', current ? 'public, max-age=31536000, immutable' : 'no-store')
        appendVary(reply, 'Accept-Encoding')
        if (gzip) reply.header('content-encoding', 'gzip')
        reply.send(gzip ? script.gzipped : script.source)
      }
    })
  }

  return (reply, options = {}) => {
    assertKnownOptions('turboScripts()', options, ['nonce', 'turbo'])
    const helmet = (reply as { cspNonce?: { script?: string, style?: string } } | undefined)?.cspNonce
    const nonce = options.nonce ?? helmet?.script
    const tag = (name: keyof typeof scripts): string => {
      const src = routes.href(`/scripts/${scripts[name].hash}/${name}.js`)
      return `<script${renderAttributes({ type: 'module', src, nonce, 'data-turbo-track': 'reload' })}></script>`
    }
    // Turbo puts this nonce on the style element of its progress bar. Helmet has a separate one for styles.
    const styleNonce = options.nonce ?? helmet?.style
    const meta = styleNonce ? `<meta name="csp-nonce"${renderAttributes({ nonce: styleNonce })}>` : ''
    // It has the page script warn of a stream whose target is missing.
    const debugMeta = debug ? '<meta name="turbo-debug" content="true">' : ''
    return new Html(meta + debugMeta + (options.turbo === false ? '' : tag('turbo')) + tag('page'))
  }
}

function acceptsGzip (header = ''): boolean {
  return header.split(',').some((coding) => /^\s*gzip\s*(;(?!\s*q=0(\.0*)?\s*$)|$)/i.test(coding))
}

import { createHash } from 'node:crypto'
import { gzipSync } from 'node:zlib'
import type { FastifyReply, FastifyRequest, onSendHookHandler } from 'fastify'
import { renderAttributes } from '../../html/attributes.js'
import { Html } from '../../html/html.js'
import { assertKnownOptions } from '../../known-options.js'
import type { OwnRoutes } from '../../routing/own-routes.js'
import { appendVary } from '../vary.js'
import * as sources from './script-sources.js'

export interface ScriptsOptions {
  /** The page's Content Security Policy nonce. Default: the one from @fastify/helmet. */
  nonce?: string
  /** `false` leaves Turbo out, for a page that loads its own copy. */
  turbo?: boolean
}

export type TurboScripts = (reply: FastifyReply | undefined, options?: ScriptsOptions) => Html

type DebugTags = (reply: FastifyReply | undefined, nonce: string | undefined) => Html

const debugTags = new WeakMap<OwnRoutes, DebugTags>()

/** Has the `turboScripts()` of the app with these routes print the debug tools' own tags too. */
export function addDebugTags (routes: OwnRoutes, tags: DebugTags): void {
  debugTags.set(routes, tags)
}

const hashOf = (content: string | Buffer): string => createHash('sha256').update(content).digest('hex').slice(0, 12)

/** A script that is encoded, hashed and compressed once, when first needed. */
class Script {
  readonly #text: string
  #source: Buffer | undefined
  #gzipped: Buffer | undefined
  #hash: string | undefined

  constructor (text: string) {
    this.#text = text
  }

  get source (): Buffer {
    return this.#source ??= Buffer.from(this.#text)
  }

  get gzipped (): Buffer {
    return this.#gzipped ??= gzipSync(this.source, { level: 9 })
  }

  get hash (): string {
    return this.#hash ??= hashOf(this.source)
  }
}

const turbo = new Script(sources.turbo)
const page = new Script(sources.page)
const parts = new Map(Object.entries(sources.parts).map(([name, text]) => [`${name}.js`, new Script(text)]))
let pageFolder: string | undefined

/** The parts of the page script share a folder, and a change to any must give it a new name. */
function folderOf (script: Script): string {
  if (script === turbo) return turbo.hash
  return pageFolder ??= hashOf([page, ...parts.values()].map(({ hash }) => hash).join())
}

const forGood = 'max-age=31536000, immutable'

function send (reply: FastifyReply, script: Script | undefined): void {
  if (script === undefined) return reply.callNotFound()
  const { params, headers } = reply.request
  // During a deploy a page can ask for another version's hash. It gets a working script that no cache keeps.
  const current = (params as { hash: string }).hash === folderOf(script)
  const gzip = acceptsGzip(headers['accept-encoding'])
  reply.type('text/javascript; charset=utf-8')
  reply.header('cache-control', current ? `public, ${forGood}` : 'no-store')
  appendVary(reply, 'Accept-Encoding')
  if (gzip) reply.header('content-encoding', 'gzip')
  reply.send(gzip ? script.gzipped : script.source)
}

/** A rolling session sets its cookie on every reply. A route's own hook runs after the app's, and so sees that. */
const keepCookiesPrivate: onSendHookHandler = (_request, reply, _payload, done) => {
  const isShared = reply.getHeader('cache-control') === `public, ${forGood}`
  if (isShared && reply.hasHeader('set-cookie')) reply.header('cache-control', `private, ${forGood}`)
  done()
}

/** Serves Turbo and the page script, and gives the template helper that loads them. */
export function serveScripts (routes: OwnRoutes, debug: boolean): TurboScripts {
  const serve = (name: string, scriptFor: (request: FastifyRequest) => Script | undefined): void => routes.addPublic({
    method: 'GET',
    url: `/scripts/:hash/${name}`,
    onSend: keepCookiesPrivate,
    handler: (request, reply) => send(reply, scriptFor(request))
  })
  serve('turbo.js', () => turbo)
  serve('page.js', () => page)
  // The parts share a route, since each one adds to the app's start-up.
  serve(':part', ({ params }) => parts.get((params as { part: string }).part))

  return (reply, options = {}) => {
    assertKnownOptions('turboScripts()', options, ['nonce', 'turbo'])
    const helmet = (reply as { cspNonce?: { script?: string, style?: string } } | undefined)?.cspNonce
    const nonce = options.nonce ?? helmet?.script
    const tag = (name: string, script: Script): string => {
      const src = routes.href(`/scripts/${folderOf(script)}/${name}.js`, reply?.request)
      return `<script${renderAttributes({ type: 'module', src, nonce, 'data-turbo-track': 'reload' })}></script>`
    }
    // Turbo puts this nonce on the style element of its progress bar. Helmet has a separate one for styles.
    const styleNonce = options.nonce ?? helmet?.style
    const meta = styleNonce ? `<meta name="csp-nonce"${renderAttributes({ nonce: styleNonce })}>` : ''
    // It has the page script warn of a stream whose target is missing.
    const debugMeta = debug ? '<meta name="turbo-debug" content="true">' : ''
    const scripts = (options.turbo === false ? '' : tag('turbo', turbo)) + tag('page', page)
    return new Html(meta + debugMeta + scripts + String(debugTags.get(routes)?.(reply, nonce) ?? ''))
  }
}

function acceptsGzip (header = ''): boolean {
  return header.split(',').some((coding) => /^\s*gzip\s*(;(?!\s*q=0(\.0*)?\s*$)|$)/i.test(coding))
}

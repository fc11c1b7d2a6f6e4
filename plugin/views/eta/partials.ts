import { extname } from 'node:path'
import type { Eta } from 'eta'
import { TurboError } from '../../errors.js'
import { fullMessage, reported } from '../errors/failures.js'
import { Interruption } from '../errors/templates.js'
import { explaining } from './explaining.js'

/** Renders a template, or `template#block`, with no layout. Any engine can stand behind it. */
export type RenderTemplate = (name: string, data: Record<string, unknown>) => string | Promise<string>

type Compiled = (data: object) => string | Promise<string>
type Template = (this: Eta, data: object, options: object) => string | Promise<string>

// As in the page itself, a block that follows layout() is meant for the layout, and is not shown in place.
const withoutLayout = "layout = () => { block = () => ''; blockAsync = async () => '' };"
const withoutLayoutOrBlocks = 'layout = () => {};'

// Eta has no call that renders one block, so the page runs until the wanted block is done, and is then stopped.
const watchingBlocks = `{
  layout = () => {};
  const inner = block, innerAsync = blockAsync;
  block = (name, fn) => fn ? options.onBlock(name, inner(name, fn)) : '';
  blockAsync = async (name, fn) => fn ? options.onBlock(name, await innerAsync(name, fn)) : '';
}`
const stop = new Interruption('The block is complete')

/** Renders with Eta itself, because @fastify/view cannot leave out its global layout. */
export function etaPartials (instance: Eta, extension = ''): RenderTemplate {
  const eta = explaining(instance)
  const cache = new Map<string, Compiled>()
  return (name, data) => {
    let compiled = cache.get(name)
    if (compiled === undefined) {
      compiled = compile(eta, name, extension)
      if (eta.config.cache) cache.set(name, compiled)
    }
    return compiled(data)
  }
}

function compile (eta: Eta, name: string, extension: string): Compiled {
  const [file, block] = name.split('#', 2) as [string, string?]
  if (file.startsWith('@') && block === undefined) {
    if (eta.templatesAsync.get(file) !== undefined) return (data) => eta.renderAsync(file, data)
    if (eta.templatesSync.get(file) !== undefined) return (data) => eta.render(file, data)
    throw reported(new TurboError('TURBO_TEMPLATE_NOT_FOUND', `Template "${file}" is not loaded; add it with eta.loadTemplate()`))
  }

  const { filepath, source } = read(eta, extname(file) ? file : file + extension)
  const options = { filepath, async: awaits(eta, source) }
  const functionHeader = `${eta.config.functionHeader}\n${headerFor(eta, file, block)}`
  const template = eta.withConfig({ functionHeader }).compile(source, options) as Template
  if (block === undefined) return (data) => template.call(eta, data, options)

  return (data) => {
    const seen = new Map<string, string>()
    const onBlock = (name: string, markup: string): string => {
      if (!seen.has(name)) seen.set(name, markup)
      if (name === block) throw stop
      return markup
    }
    const ended = (): string => seen.get(block) ?? missingBlock(file, block, seen)
    // Eta's debug mode wraps what is thrown, so the block itself tells a stop from a failure.
    const threw = (error: unknown): string => {
      if (seen.has(block)) return ended()
      throw error
    }
    let page
    try {
      page = template.call(eta, data, { ...options, onBlock })
    } catch (error) {
      return threw(error)
    }
    return typeof page === 'string' ? ended() : page.then(ended, threw)
  }
}

/** The word in a template's text, as in "orders await approval", does not count. */
function awaits (eta: Eta, source: string): boolean {
  const word = /\bawait\b/
  try {
    return word.test(source) && eta.parse(source).some((piece) => typeof piece !== 'string' && word.test(piece.val))
  } catch {
    // Compiling fails in the same way, and says where.
    return false
  }
}

function headerFor (eta: Eta, file: string, block: string | undefined): string {
  const hasBlocks = eta.withConfig({ plugins: [] }).compileToString('').includes('function blockAsync(')
  if (block === undefined) return hasBlocks ? withoutLayout : withoutLayoutOrBlocks
  if (hasBlocks) return watchingBlocks
  throw reported(new TurboError('TURBO_BLOCK_NOT_FOUND', `Block "${block}" of template "${file}" cannot be rendered, because this version of Eta has no blocks; install Eta 4.6 or later, or give the block a file of its own`))
}

function read (eta: Eta, file: string): { filepath: string, source: string } {
  try {
    const filepath = eta.resolvePath(file)
    return { filepath, source: eta.readFile(filepath) }
  } catch (cause) {
    throw reported(new TurboError('TURBO_TEMPLATE_NOT_FOUND', `Template "${file}" cannot be read; name it from the views folder. ${fullMessage(cause as Error)}`, { cause }))
  }
}

function missingBlock (file: string, block: string, seen: Map<string, string>): never {
  const hint = seen.size > 0
    ? `its blocks are ${[...seen.keys()].join(', ')}`
    : `mark it with <%~ block('${block}', () => { %> ... <% }) %>`
  throw reported(new TurboError('TURBO_BLOCK_NOT_FOUND', `Template "${file}" has no block "${block}"; ${hint}`))
}

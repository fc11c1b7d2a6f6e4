import { extname } from 'node:path'
import type { Eta } from 'eta'
import { TurboError } from '../errors.js'

/** Renders a template, or `template#block`, with no layout. Any engine can stand behind it. */
export type RenderTemplate = (name: string, data: Record<string, unknown>) => string | Promise<string>

type Compiled = (data: object) => string | Promise<string>
type Template = (this: Eta, data: object, options: object) => string | Promise<string>

const withoutLayout = 'layout = () => {};'

// Eta has no call that renders one block, so the page runs whole while these note what the wanted block gives.
const watchingBlocks = `{
  const inner = block, innerAsync = blockAsync;
  const note = (name, fn, markup) => { if (fn) options.blocksSeen.set(name, markup); return markup };
  block = (name, fn) => note(name, fn, inner(name, fn));
  blockAsync = async (name, fn) => note(name, fn, await innerAsync(name, fn));
}`

/** Renders with Eta itself, because @fastify/view cannot leave out its global layout. */
export function etaPartials (eta: Eta, extension = ''): RenderTemplate {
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
    return (data) => eta.templatesAsync.get(file) ? eta.renderAsync(file, data) : eta.render(file, data)
  }

  const { filepath, source } = read(eta, extname(file) ? file : file + extension)
  const options = { filepath, async: /\bawait\b/.test(source) }
  const functionHeader = `${eta.config.functionHeader}\n${withoutLayout}${block === undefined ? '' : watchingBlocks}`
  const template = eta.withConfig({ functionHeader }).compile(source, options) as Template
  if (block === undefined) return (data) => template.call(eta, data, options)

  return (data) => {
    const blocksSeen = new Map<string, string>()
    const pick = (): string => blocksSeen.get(block) ?? missingBlock(file, block, blocksSeen)
    const page = template.call(eta, data, { ...options, blocksSeen })
    return typeof page === 'string' ? pick() : page.then(pick)
  }
}

function read (eta: Eta, file: string): { filepath: string, source: string } {
  try {
    const filepath = eta.resolvePath(file)
    return { filepath, source: eta.readFile(filepath) }
  } catch (cause) {
    throw new TurboError('TURBO_TEMPLATE_NOT_FOUND', `Template "${file}" cannot be read; name it from the views folder. ${(cause as Error).message}`, { cause })
  }
}

function missingBlock (file: string, block: string, seen: Map<string, string>): never {
  const hint = seen.size > 0
    ? `its blocks are ${[...seen.keys()].join(', ')}`
    : `mark it with <%~ block('${block}', () => { %> ... <% }) %>`
  throw new TurboError('TURBO_BLOCK_NOT_FOUND', `Template "${file}" has no block "${block}"; ${hint}`)
}

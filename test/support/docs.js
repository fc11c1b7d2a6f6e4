import { readFileSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import * as plugin from 'fastify-turbo'
import * as mercure from 'fastify-turbo/mercure'
import { folder } from './app.js'

export const projectRoot = fileURLToPath(new URL('../..', import.meta.url))
const AsyncFunction = (async () => {}).constructor

/**
 * The examples of a docs page. A fence names its example after the language, as in "```js views" or
 * "```html views/row.eta"; GitHub shows only the language.
 */
export function examples (page) {
  const text = readFileSync(join(projectRoot, page), 'utf8')
  const blocks = new Map([...text.matchAll(/^```\w+ (\S+)\n(.*?)^```$/gms)].map(([, name, code]) => [name, code]))
  const source = (name) => {
    if (!blocks.has(name)) throw new Error(`${page} has no example "${name}"`)
    return blocks.get(name)
  }
  return {
    source,
    /** The examples named `views/...`, ready for turboApp's `templates`. */
    templates: Object.fromEntries([...blocks].filter(([name]) => name.startsWith('views/')).map(([name, code]) => [name.slice(6), code])),
    /**
     * Runs a fragment with the package's exports and `scope` as variables, and gives the value of the expression
     * `result`. Its imports are resolved from the project.
     */
    run (name, scope = {}, result = 'undefined') {
      const variables = { ...plugin, ...mercure, ...scope }
      delete variables.default
      const code = source(name)
        .replace(/^import (\w+), (\{.*?\}) from ('.*?')$/gm, 'import $1 from $3\nimport $2 from $3')
        .replace(/^import (\{.*?\}) from ('.*?')$/gm, (_, names, from) => `const ${names.replaceAll(' as ', ': ')} = await load(${from})`)
        .replace(/^import \* as (\w+) from ('.*?')$/gm, 'const $1 = await load($2)')
        .replace(/^import (\w+) from ('.*?')$/gm, 'const $1 = (await load($2)).default')
        .replace(/^export /gm, '')
      const body = new AsyncFunction('load', ...Object.keys(variables), `{\n${code}\n;return ${result}\n}`)
      return body((specifier) => import(specifier), ...Object.values(variables))
    },
    /** Writes the named examples as files of a project that can import this package, and gives its folder. */
    project (t, names) {
      const root = folder(t, { ...Object.fromEntries(names.map((name) => [name, source(name)])), 'node_modules/.keep': '' })
      symlinkSync(projectRoot, join(root, 'node_modules/fastify-turbo'))
      symlinkSync(join(projectRoot, 'node_modules/fastify'), join(root, 'node_modules/fastify'))
      return root
    }
  }
}

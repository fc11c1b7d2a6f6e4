// Bundles the page script as page.min.js, for every page, and a file for each part that this loads when needed.
// esbuild's own splitting would put the shared modules in one more file, and cost every page a request more.
import { readFileSync, writeFileSync } from 'node:fs'
import { relative, resolve } from 'node:path'
import { build } from 'esbuild'

const options = { bundle: true, minify: true, format: 'esm', target: 'es2022' }
const served = 'plugin/browser/served.ts'
const parts = {
  live: 'live.ts',
  forms: 'live-forms/index.ts',
  uploads: 'uploads/index.ts',
  search: 'auto-submit/index.ts',
  dialogs: 'dialogs/index.ts'
}

export async function bundlePageScript () {
  const { metafile } = await build({ ...options, entryPoints: [served], metafile: true, write: false })
  const coreModules = new Set(Object.keys(metafile.inputs))

  // A part imports the core's modules from the core's bundle, so that there is one copy of their state.
  const shared = new Set()
  const importFromCore = {
    name: 'import-from-core',
    setup (bundler) {
      bundler.onResolve({ filter: /^\./ }, ({ path, resolveDir }) => {
        const module = relative('.', resolve(resolveDir, path)).replaceAll('\\', '/').replace(/\.js$/, '.ts')
        if (!coreModules.has(module)) return undefined
        shared.add(module)
        return { path: './page.js', external: true }
      })
    }
  }
  await build({
    ...options,
    entryPoints: Object.entries(parts).map(([name, entry]) => ({ in: `plugin/browser/${entry}`, out: `${name}.min` })),
    outdir: 'dist/plugin/browser',
    plugins: [importFromCore]
  })

  // The core exports only what some part imports, since each name costs every page its bytes.
  const imported = new Set(Object.keys(parts).flatMap((name) => namesFromCore(built(name))))
  const lines = await Promise.all([...shared].sort().map(async (module) => {
    const names = (await exportsOf(module)).filter((name) => imported.has(name))
    return `export { ${names.join(', ')} } from './${module}'`
  }))
  const contents = [`import './${served}'`, ...lines].join('\n')
  await build({ ...options, stdin: { contents, resolveDir: '.' }, outfile: 'dist/plugin/browser/page.min.js' })
}

const built = (name) => readFileSync(`dist/plugin/browser/${name}.min.js`, 'utf8')

/** Reads them from a minified bundle, in which an import is `import{name as a,other as b}from"./page.js"`. */
function namesFromCore (bundle) {
  const lists = [...bundle.matchAll(/import\{([^}]*)\}from"\.\/page\.js"/g)].map(([, list]) => list)
  return lists.flatMap((list) => list.split(',')).map((entry) => entry.split(' as ')[0])
}

async function exportsOf (module) {
  const { metafile } = await build({ entryPoints: [module], format: 'esm', metafile: true, write: false })
  return Object.values(metafile.outputs)[0].exports
}

/** Writes the scripts that the plugin serves into a module, so that the server needs no file at run time. */
export async function embedScripts () {
  const { outputFiles: [turbo] } = await build({
    ...options,
    entryPoints: ['@hotwired/turbo/dist/turbo.es2017-esm.js'],
    legalComments: 'inline',
    banner: { js: '/*! @hotwired/turbo is released under the MIT licence. */' },
    write: false
  })
  const sources = {
    turbo: turbo.text,
    page: built('page'),
    parts: Object.fromEntries(Object.keys(parts).map((name) => [name, built(name)]))
  }
  const lines = Object.entries(sources).map(([name, value]) => `export const ${name} = ${JSON.stringify(value)}\n`)
  writeFileSync('dist/plugin/replies/templates/script-sources.js', lines.join(''))
}

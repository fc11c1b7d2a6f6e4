// Joins the server's compiled modules into a few files, since Node spends longer finding and linking hundreds of
// modules than running them. The entries share chunks, so there is one copy of each class. Nothing is minified, so a
// stack trace leads to readable code. Rollup does this, because esbuild changes the `name` of some classes.
import { rmSync } from 'node:fs'
import { dirname, relative, resolve } from 'node:path'
import { rollup } from 'rollup'

const folder = 'dist/server'
const entries = {
  plugin: 'dist/plugin/index.js',
  mercure: 'dist/mercure/index.js',
  testing: 'dist/plugin/tools/testing/index.js'
}

/** Leaves out other packages, and our CommonJS modules, which need their own `require`. */
const leaveOut = {
  name: 'leave-out',
  resolveId (specifier, importer) {
    if (!specifier.startsWith('.')) return { id: specifier, external: true }
    if (!specifier.endsWith('.cjs')) return null
    const path = relative(folder, resolve(dirname(importer), specifier))
    return { id: path.replaceAll('\\', '/'), external: true }
  }
}

/** Node reads a file of ASCII sooner, and holds it in half the memory. */
const escaped = (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`
const inAscii = { name: 'in-ascii', renderChunk: (code) => code.replace(/[\u0080-\uffff]/g, escaped) }

export async function bundleServer () {
  const bundle = await rollup({
    input: Object.fromEntries(Object.entries(entries).map(([name, path]) => [name, `./${path}`])),
    plugins: [leaveOut, inAscii],
    treeshake: false,
    onwarn (warning) {
      throw new Error(`Bundling the server: ${warning.message}`)
    }
  })
  rmSync(folder, { recursive: true, force: true })
  await bundle.write({ dir: folder, hoistTransitiveImports: false, minifyInternalExports: false })
  await bundle.close()
}

// Compiles the package into dist/ and bundles the page script.
import { spawnSync } from 'node:child_process'
import { writeFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { fileURLToPath } from 'node:url'
import { buildSync } from 'esbuild'

process.chdir(fileURLToPath(new URL('..', import.meta.url)))
const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc')

for (const project of ['.', 'plugin/browser']) {
  const { status } = spawnSync(process.execPath, [tsc, '-p', project], { stdio: 'inherit' })
  if (status !== 0) process.exit(status ?? 1)
}

buildSync({
  entryPoints: ['plugin/browser/index.ts'],
  outfile: 'dist/plugin/browser/page.min.js',
  bundle: true,
  minify: true,
  format: 'esm',
  target: 'es2022'
})

writeFileSync('dist/.built', '')

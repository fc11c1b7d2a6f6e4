// Compiles the package into dist/ and bundles the page script and the server.
import { spawnSync } from 'node:child_process'
import { writeFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { fileURLToPath } from 'node:url'
import { bundlePageScript, embedScripts } from './bundle.js'
import { bundleServer } from './bundle-server.js'

process.chdir(fileURLToPath(new URL('..', import.meta.url)))
const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc')

for (const project of ['.', 'plugin/browser']) {
  const { status } = spawnSync(process.execPath, [tsc, '-p', project], { stdio: 'inherit' })
  if (status !== 0) process.exit(status ?? 1)
}

await bundlePageScript()
await embedScripts()
await bundleServer()

writeFileSync('dist/.built', '')

import { spawnSync } from 'node:child_process'
import { createRequire } from 'node:module'
import { fileURLToPath } from 'node:url'
import t from 'tap'

t.test('each helper that needs no request has a type, and can be passed alone', async (t) => {
  const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc')
  const flags = ['--ignoreConfig', '--noEmit', '--strict', '--skipLibCheck', '--declaration', '--module', 'nodenext', '--target', 'es2023', '--types', 'node']
  const file = fileURLToPath(new URL('helpers.ts', import.meta.url))
  const { status, stdout } = spawnSync(process.execPath, [tsc, ...flags, file], { encoding: 'utf8' })
  t.same({ status, stdout }, { status: 0, stdout: '' })
})

import { spawnSync } from 'node:child_process'
import { createRequire } from 'node:module'
import { fileURLToPath } from 'node:url'
import t from 'tap'

t.test('the types take stream templates, records and maps of attributes, and refuse a plain string', async (t) => {
  const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc')
  const flags = ['--ignoreConfig', '--noEmit', '--strict', '--skipLibCheck', '--declaration', '--module', 'nodenext', '--target', 'es2023', '--types', 'node']
  const file = fileURLToPath(new URL('streams.ts', import.meta.url))
  const { status, stdout } = spawnSync(process.execPath, [tsc, ...flags, file], { encoding: 'utf8' })
  t.same({ status, stdout }, { status: 0, stdout: '' })
})

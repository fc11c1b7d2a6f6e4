import { spawnSync } from 'node:child_process'
import { readdirSync } from 'node:fs'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import t from 'tap'

const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc')
const flags = ['--ignoreConfig', '--noEmit', '--strict', '--skipLibCheck', '--module', 'nodenext', '--target', 'es2023', '--types', 'node']

t.test("programs that use all of the release's types still compile", async (t) => {
  const folder = join(import.meta.dirname, 'types')
  const programs = readdirSync(folder).map((name) => join(folder, name))
  const { status, stdout } = spawnSync(process.execPath, [tsc, ...flags, ...programs], { encoding: 'utf8' })
  t.strictSame({ status, stdout }, { status: 0, stdout: '' })
})

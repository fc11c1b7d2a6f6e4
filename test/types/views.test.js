import { spawnSync } from 'node:child_process'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import t from 'tap'

const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc')
const flags = ['--ignoreConfig', '--noEmit', '--strict', '--skipLibCheck', '--declaration', '--module', 'nodenext', '--target', 'es2023', '--types', 'node']

// Each is a program of its own, since what one declares would hold for the others.
for (const [file, promise] of [
  ['functions.ts', "a view's data is checked wherever the view stands for a name"],
  ['routes.ts', 'declared routes are checked by their names and parameters'],
  ['undeclared.ts', 'with no routes declared, any name and parameters compile']
]) {
  t.test(promise, async (t) => {
    const { status, stdout } = spawnSync(process.execPath, [tsc, ...flags, join(import.meta.dirname, 'views', file)], { encoding: 'utf8' })
    t.same({ status, stdout }, { status: 0, stdout: '' })
  })
}

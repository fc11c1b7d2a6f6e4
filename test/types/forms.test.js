import { spawnSync } from 'node:child_process'
import { createRequire } from 'node:module'
import { fileURLToPath } from 'node:url'
import t from 'tap'

t.test("the type of a form's data is inferred from its fields and its schema", async (t) => {
  const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc')
  const flags = ['--ignoreConfig', '--noEmit', '--strict', '--skipLibCheck', '--declaration', '--module', 'nodenext', '--target', 'es2023', '--types', 'node']
  const names = ['forms.ts', 'form-models.ts', 'form-shapes.ts', 'live-forms.ts', 'uploads.ts']
  const files = names.map((name) => fileURLToPath(new URL(name, import.meta.url)))
  const { status, stdout } = spawnSync(process.execPath, [tsc, ...flags, ...files], { encoding: 'utf8' })
  t.same({ status, stdout }, { status: 0, stdout: '' })
})

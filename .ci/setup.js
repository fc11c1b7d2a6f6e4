// Installs and builds whatever is missing or stale, so that `npm start` and `npm test` work in a fresh clone.
import { spawnSync } from 'node:child_process'
import { readdirSync, statSync } from 'node:fs'
import { join } from 'node:path'

const changedAt = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0

function run (command) {
  const { status } = spawnSync(command, { stdio: 'inherit', shell: true })
  if (status !== 0) process.exit(status ?? 1)
}

// --include=dev, because NODE_ENV=production would leave out the compiler.
if (changedAt('node_modules/.package-lock.json') < changedAt('package-lock.json')) {
  run('npm ci --include=dev --ignore-scripts')
}

const sources = ['mercure', 'plugin'].flatMap((folder) =>
  readdirSync(folder, { recursive: true }).map((name) => join(folder, name)))
if (changedAt('dist/.built') < Math.max(...['tsconfig.json', ...sources].map(changedAt))) run('node .ci/build.js')

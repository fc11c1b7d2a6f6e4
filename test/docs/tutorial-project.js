import { execFile } from 'node:child_process'
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs'
import { delimiter, dirname, join } from 'node:path'
import { promisify } from 'node:util'
import { folder } from '../support/app.js'
import { projectRoot } from '../support/docs.js'

const steps = readFileSync(join(projectRoot, 'docs/tutorial.md'), 'utf8').split(/^## (?=\d)/m).slice(1)
const programs = { typescript: ['tsc', 'bin/tsc'], 'fastify-turbo': ['fastify-turbo', 'dist/plugin/tools/cli.js'] }

/** Makes the changes of a `diff` fence. Each must fit in exactly one place, or a reader could not follow it. */
function patched (text, diff) {
  for (const hunk of diff.split(/^@@\n/m)) {
    const lines = hunk.split(/(?<=\n)/)
    const without = (sign) => '\n' + lines.filter((line) => line[0] !== sign).map((line) => line.slice(1)).join('')
    const parts = `\n${text}`.split(without('+'))
    if (parts.length !== 2) throw new Error(`This change fits in ${parts.length - 1} places:\n${hunk}`)
    text = parts.join(without('-')).slice(1)
  }
  return text
}

/** The folder of someone who follows the tutorial. It has only the packages that the page has installed so far. */
export function tutorialProject (t) {
  const cwd = folder(t)
  const commands = {}
  const place = (name) => {
    mkdirSync(dirname(join(cwd, name)), { recursive: true })
    return join(cwd, name)
  }

  function install (lines) {
    for (const word of lines.replace(/npm install|--save-dev/g, '').trim().split(/\s+/)) {
      const name = word.startsWith('git+file:') ? 'fastify-turbo' : word
      const source = name === 'fastify-turbo' ? projectRoot : join(projectRoot, 'node_modules', name)
      symlinkSync(source, place(`node_modules/${name}`))
      if (!programs[name]) continue
      const [program, path] = programs[name]
      writeFileSync(place(`node_modules/.bin/${program}`), `#!/bin/sh\nexec node "${join(source, path)}" "$@"\n`, { mode: 0o755 })
    }
  }

  return {
    cwd,
    stepCount: steps.length,
    /** The `sh` fences so far, by name. */
    commands,
    scripts: () => JSON.parse(readFileSync(join(cwd, 'package.json'), 'utf8')).scripts,

    /** Installs the packages of a step and writes its files. */
    follow (number) {
      for (const [, prose, language, name, code] of steps[number - 1].matchAll(/(.*?)^```(\w+) ?(\S*)\n(.*?)^```$/gms)) {
        if (name === 'install') install(code)
        else if (language === 'sh') commands[name] = code
        // A reader does not see the fence's name.
        else if (!prose.includes(`\`${name}\``)) throw new Error(`The text before the code of ${name} does not name that file`)
        else writeFileSync(place(name), language === 'diff' ? patched(readFileSync(place(name), 'utf8'), code) : code)
      }
    },

    /** Runs shell commands with the project's programs on the PATH, as npm does, and gives their output. */
    async run (script) {
      const PATH = [join(cwd, 'node_modules/.bin'), dirname(process.execPath), process.env.PATH].join(delimiter)
      try {
        return (await promisify(execFile)('sh', ['-ec', script.replace(/^npx /gm, '')], { cwd, env: { PATH } })).stdout
      } catch (error) {
        throw new Error(`${error.message}${error.stdout}`, { cause: error })
      }
    }
  }
}

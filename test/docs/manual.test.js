import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { dirname, join, relative } from 'node:path'
import t from 'tap'
import { projectRoot } from '../support/docs.js'

const read = (path) => readFileSync(join(projectRoot, path), 'utf8')
const filesIn = (folder, pattern) =>
  readdirSync(join(projectRoot, folder), { recursive: true }).filter((name) => pattern.test(name)).map((name) => join(folder, name))
const pages = ['README.md', ...filesIn('docs', /\.md$/)]
const sources = [...filesIn('plugin', /\.ts$/), ...filesIn('mercure', /\.ts$/)]
const codesIn = (text) => [...new Set(text.match(/(?<=['`])(TURBO|MERCURE)_(?!URL|PUBLIC_URL|PROTOCOL|JWT_)[A-Z_]+(?=['`])/g))].sort()

t.test('every link in the manual leads somewhere', async (t) => {
  const anchors = (page) => [...read(page).matchAll(/^#+ (.*)/gm)].map(([, title]) => title.toLowerCase().replace(/[^\w -]/g, '').replaceAll(' ', '-'))
  const broken = pages.flatMap((page) => [...read(page).replace(/^```.*?^```$/gms, '').matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)].filter(([, path, anchor]) => {
    const target = path ? join(dirname(page), path) : page
    return !existsSync(join(projectRoot, target)) || (anchor && !anchors(target).includes(anchor))
  }).map(([link]) => `${page}: ${link}`))
  t.strictSame(broken, [])
})

t.test('every recipe is listed in the index of recipes, and every other page in the README', async (t) => {
  const recipes = join('docs', 'recipes', 'README.md')
  const indexOf = (page) => page !== recipes && dirname(page) === dirname(recipes) ? recipes : 'README.md'
  const isListed = (page) => read(indexOf(page)).includes(`](${relative(dirname(indexOf(page)), page)})`)
  t.strictSame(pages.slice(1).filter((page) => !isListed(page)), [])
})

t.test('the errors page lists the codes of the source, and no others', async (t) => {
  t.strictSame(codesIn(read('docs/errors.md')), codesIn(sources.map(read).join()))
})

t.test('the reference names every export', async (t) => {
  for (const entry of ['fastify-turbo', 'fastify-turbo/mercure', 'fastify-turbo/testing']) {
    const row = read('docs/reference.md').split('\n').find((line) => line.startsWith(`| \`${entry}\` |`)).split('|')[2]
    t.strictSame([...row.matchAll(/`(\w+)`/g)].map(([, name]) => name).sort(), Object.keys(await import(entry)).sort(), entry)
  }
})

t.test('no module imports itself by way of others, not even for a type', async (t) => {
  // A module that the build writes has only a declaration in the source.
  const sourceOf = (path) => existsSync(join(projectRoot, `${path}.d.ts`)) ? `${path}.d.ts` : `${path}.ts`
  const importsOf = (file) => [...read(file).matchAll(/^(?:import|export) (?:[^'\n;]|\n(?=[ }]))*?'(\.[^']*)\.js'$/gm)]
    .map(([, path]) => sourceOf(join(dirname(file), path)))
  const cycles = []
  const done = new Set()
  function visit (file, trail) {
    if (trail.includes(file)) return cycles.push([...trail.slice(trail.indexOf(file)), file].join(' > '))
    if (!done.has(file)) for (const next of importsOf(file)) visit(next, [...trail, file])
    done.add(file)
  }
  for (const file of sources) visit(file, [])
  t.strictSame(cycles, [])
  t.ok(importsOf(join('plugin', 'index.ts')).length > 5)
})

t.test('a folder of the source can be taken in at a glance', async (t) => {
  const folders = [...new Set(sources.map(dirname))]
  t.strictSame(folders.filter((folder) => sources.filter((file) => dirname(file) === folder).length > 13), [])
})

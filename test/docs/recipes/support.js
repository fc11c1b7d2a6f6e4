import { readFileSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { bareApp, folder, listen } from '../../support/app.js'
import { newPage } from '../../support/browser.js'
import { examples, projectRoot } from '../../support/docs.js'

export const password = 'a password for the tests'
Object.assign(process.env, { SESSION_SECRET: 's'.repeat(32), DEMO_PASSWORD: password })

const packages = ['@fastify', '@hotwired', '@kitajs', '@types', 'drizzle-orm', 'ejs', 'fastify', 'i18next', 'pg']

/** Every named example of a recipe, by its file name. */
export function filesOf (recipe) {
  const page = `docs/recipes/${recipe}.md`
  const { source } = examples(page)
  const fences = readFileSync(join(projectRoot, page), 'utf8').matchAll(/^```\w+ (\S+)$/gm)
  return Object.fromEntries([...fences].map(([, name]) => [name, source(name)]))
}

/** The files that other recipes take from the one on sign-in. */
export const signInFiles = Object.fromEntries(['auth.js', 'users.js', 'views/sign-in.eta'].map((name) => [name, filesOf('sign-in')[name]]))

/** The folder that a reader has after copying a recipe, with `more` files added or replaced. */
export function project (t, recipe, more = {}) {
  const root = folder(t, { 'package.json': '{ "type": "module" }', 'node_modules/.keep': '', ...filesOf('README'), ...filesOf(recipe), ...more })
  symlinkSync(projectRoot, join(root, 'node_modules/fastify-turbo'))
  for (const name of packages) symlinkSync(join(projectRoot, 'node_modules', name), join(root, 'node_modules', name))
  return root
}

/** Serves a project's app.js as server.js does, but in this process. */
export async function serve (t, root) {
  const load = (name) => import(pathToFileURL(join(root, name)))
  const app = bareApp(t, { trustProxy: 'loopback' })
  await app.register((await load('app.js')).default)
  const origin = await listen(app)
  const complaints = () => app.logs.filter(({ level }) => level >= 40).map(({ msg }) => msg)
  return { app, origin, root, load, complaints }
}

export const startRecipe = (t, recipe, more) => serve(t, project(t, recipe, more))

/** Sets environment variables for the length of a test. */
export function setEnv (t, variables) {
  for (const [name, value] of Object.entries(variables)) {
    const before = process.env[name]
    process.env[name] = value
    t.teardown(() => before === undefined ? delete process.env[name] : Object.assign(process.env, { [name]: before }))
  }
}

export const sees = (page, text) => page.getByText(text).first().waitFor()
export const press = (page, name) => page.getByRole('button', { name, exact: true }).click()
export const follow = (page, name) => page.getByRole('link', { name, exact: true }).click()
export const connected = (page) => page.locator('turbo-live-source[connected]').waitFor({ state: 'attached' })
export const textsOf = async (page, selector) => (await page.locator(selector).allInnerTexts()).map((text) => text.replace(/\s+/g, ' ').trim())

export async function livePage (t, url) {
  const page = await newPage(t, url)
  await connected(page)
  return page
}

export async function signIn (page, name, typed = password) {
  await page.getByLabel('Email').fill(`${name}@example.com`)
  await page.getByLabel('Password').fill(typed)
  await press(page, 'Sign in')
}

/** A new visitor at the home page, signed in as `name`@example.com. */
export async function signedIn (t, origin, name) {
  const page = await newPage(t, origin)
  await signIn(page, name)
  await page.getByLabel('Password').waitFor({ state: 'detached' })
  return page
}

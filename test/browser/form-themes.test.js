// The themes for style sheets other than Bootstrap 5. SCREENSHOTS names a folder to keep a picture of each page in.
import { readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import multipart from '@fastify/multipart'
import { compile } from '@tailwindcss/node'
import { defineForm, field } from 'fastify-turbo'
import t from 'tap'
import { elements } from '../plugin/forms/support.js'
import { listen, turboApp } from '../support/app.js'
import { browserTest, newPage } from '../support/browser.js'
import { examples, projectRoot } from '../support/docs.js'

const read = (path) => readFileSync(createRequire(import.meta.url).resolve(path), 'utf8')

/** Builds the manual's style sheet from the words in the file that it names, as Tailwind's scanner would. */
async function tailwindCss () {
  const compiler = await compile(examples('docs/form-rendering.md').source('tailwind'), { base: projectRoot, onDependency () {} })
  const files = compiler.sources.map(({ pattern }) => join(projectRoot, pattern.split('node_modules/fastify-turbo/')[1]))
  return compiler.build(files.flatMap((file) => readFileSync(file, 'utf8').split(/[\s'"`]+/)))
}

const sheets = { bootstrap4: read('bootstrap4/dist/css/bootstrap.min.css'), tailwind: await tailwindCss() }

const choices = ['Small', { label: 'Larger', choices: ['Medium', 'Large'] }]
const definition = defineForm({
  novalidate: true,
  fields: {
    title: field.text({ help: 'As it is printed on the cover.' }),
    summary: field.textarea(),
    password: field.repeated(field.password()),
    price: field.money({ currency: 'EUR' }),
    discount: field.percent(),
    volume: field.range(),
    color: field.color(),
    day: field.date(),
    month: field.month(),
    week: field.week(),
    country: field.country({ only: ['DE', 'FR'] }),
    languages: field.language({ only: ['de', 'fr'], multiple: true, required: true }),
    currency: field.currency({ only: ['EUR'], disabled: true, default: 'EUR' }),
    zone: field.timeZone({ only: ['UTC'] }),
    size: field.choice({ choices, expanded: true }),
    sizes: field.choice({ choices: ['Small', 'Large'], expanded: true, multiple: true, required: true }),
    cover: field.file(),
    agree: field.checkbox({ required: true, help: 'You can change your mind.' }),
    lines: field.collection(field.group({ item: field.text() }), { min: 1, move: true }),
    tags: field.collection(field.text(), { min: 1 }),
    save: field.submit()
  }
})

async function serve (t, theme) {
  const page = `<!doctype html><html lang="en"><meta charset="utf-8"><title>Form</title><%~ turboScripts() %>
    <link rel="stylesheet" href="/style.css"><main style="padding: 2rem"><h1>Form</h1><%~ it.form.render() %></main>`
  const app = await turboApp(t, { templates: { 'page.eta': page }, forms: { theme } })
  await app.register(multipart)
  app.get('/style.css', (_request, reply) => reply.type('text/css').send(sheets[theme]))
  app.all('/', (_request, reply) => reply.handleForm(definition, {
    view: 'page',
    render: (_data, form) => { if (form.submitted) form.addError('Nothing was saved.') },
    onSuccess: () => '/'
  }))
  return listen(app)
}

async function violations (page, name) {
  await page.mouse.move(0, 0)
  await page.waitForFunction(() => document.getAnimations().length === 0)
  if (process.env.SCREENSHOTS) await page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}.png`), fullPage: true })
  await page.evaluate(read('axe-core/axe.min.js'))
  const { violations } = await page.evaluate(() => window.axe.run())
  return violations.map(({ id, nodes }) => `${id}: ${nodes.map((node) => node.html)}`)
}

for (const [theme, sheet] of Object.entries(sheets)) {
  t.test(`the style sheet of ${theme} has every class that the theme uses`, async (t) => {
    const refused = await definition.create({ theme }).submit({ lines: [{}], tags: [''] })
    refused.addError('Nothing was saved.')
    const markup = `${definition.create({ theme }).render()}${refused.render()}`
    const classes = new Set(elements(markup).flatMap(({ attr }) => attr.class?.split(' ') ?? []))
    const styled = new Set([...sheet.matchAll(/\.((?:\\.|[\w-])+)/g)].map(([, name]) => name.replaceAll('\\', '')))
    t.strictSame([...classes].filter((name) => !styled.has(name)), ['required'])
  })

  browserTest(`axe finds no violation in the ${theme} theme, before and after errors show`, async (t) => {
    t.setTimeout(120_000)
    const page = await newPage(t, await serve(t, theme), { viewport: { width: 640, height: 900 } })
    const border = () => page.locator('#form_summary').evaluate((control) => getComputedStyle(control).borderColor)
    const before = await border()
    t.strictSame(await violations(page, theme), [])

    await page.click('#form_save')
    await page.getByText('Nothing was saved.').waitFor()
    t.strictSame(await violations(page, `${theme}-errors`), [])
    t.not(await border(), before)
    t.equal(await page.locator('[id$=-errors]:visible').count(), 18)
  })
}

// The judge of the promise "a form changes only what the user changed".
import assert from 'node:assert/strict'
import multipart from '@fastify/multipart'
import { rounds } from '../../fuzz/rounds.js'
import { listen, turboApp } from '../../support/app.js'
import { browserTest, newPage } from '../../support/browser.js'
import { seeded } from '../../support/random.js'
import { contentsOf } from './entities.js'
import { generate } from './generate.js'

const templates = {
  'page.eta': '<!doctype html><meta charset="utf-8"><%~ turboScripts() %><body data-answer="<%= it.answer %>"><%~ it.form?.render() ?? "" %>'
}
const valueAt = (record, path) => path.reduce((value, step) => value[step], record)
const idOf = (path) => ['f', ...path].join('_')

/** Serves the edit page of `site.record`. Each page has a number, so that the browser's next one can be waited for. */
async function serve (t) {
  const site = { definition: undefined, record: undefined, answers: 0 }
  const app = await turboApp(t, { templates })
  await app.register(multipart)
  app.get('/saved', (_request, reply) => reply.view('page', { answer: ++site.answers }))
  app.all('/', (_request, reply) => reply.handleForm(site.definition, {
    initial: site.record,
    view: 'page',
    context: { answer: ++site.answers },
    onSuccess (_data, form) {
      form.applyTo(site.record)
      return '/saved'
    }
  }))
  return Object.assign(site, { url: await listen(app) })
}

/** Presses Save, and gives the ids of the controls that the browser or the server complains of. */
async function save (page, site) {
  const idsOf = (selector) => page.locator(selector).evaluateAll((controls) => controls.map(({ id }) => id))
  const blocked = await idsOf(':is(input,select,textarea):invalid')
  if (blocked.length > 0) return blocked

  const shown = await page.getAttribute('body', 'data-answer')
  await page.click('#f_save')
  await page.locator(`body:not([data-answer="${shown}"])`).waitFor({ state: 'attached' })
  if (page.url() === `${site.url}/saved`) return []
  const refused = await idsOf('[aria-invalid]')
  assert.notEqual(refused.length, 0, `refused with nothing to mend: ${await page.innerText('body')}`)
  return refused
}

async function edit (page, { path, column }, expected) {
  await column.edit(page.locator(`#${idOf(path)}`))
  const owner = valueAt(expected, path.slice(0, -1))
  owner[path.at(-1)] = column.edited(owner[path.at(-1)])
}

async function saveUntouched (page, site, { cells }, counts) {
  const expected = contentsOf(site.record)
  const unmended = new Map(cells.filter(({ unfit }) => unfit).map((cell) => [idOf(cell.path), cell]))
  await page.goto(site.url)
  for (const { path, column } of cells.filter(({ column }) => column.shows)) {
    assert.equal(await page.inputValue(`#${idOf(path)}`), column.shows, `${idOf(path)} shows another value`)
  }
  for (let refused = await save(page, site); refused.length > 0; refused = await save(page, site)) {
    for (const id of refused) {
      assert.ok(unmended.has(id), `${id} is refused, though nothing is wrong with it`)
      await edit(page, unmended.get(id), expected)
      unmended.delete(id)
      counts.mended++
    }
  }
  assert.deepEqual(contentsOf(site.record), expected)
}

async function saveOneChange (page, site, change) {
  const expected = contentsOf(site.record)
  await page.goto(site.url)
  await change(expected)
  assert.deepEqual(await save(page, site), [])
  assert.deepEqual(contentsOf(site.record), expected)
}

async function removeFirstRow (page, path, expected) {
  const name = `f${path.map((step) => `[${step}]`).join('')}[_remove]`
  const button = page.locator(`button[name="${name}"][value="0"]`)
  await button.click()
  await button.waitFor({ state: 'detached' })
  await page.locator('#f_save').waitFor()
  valueAt(expected, path).shift()
}

async function judge (page, site, random, counts) {
  const made = generate(random)
  const editable = made.cells.filter(({ column }) => column.edit)
  const cell = random.pick(editable)
  const list = random.pick(made.lists)
  counts.values += made.cells.length
  try {
    site.definition = made.define()
    site.record = made.record
    await saveUntouched(page, site, made, counts)
    if (cell) await saveOneChange(page, site, (expected) => edit(page, cell, expected))
    if (list) await saveOneChange(page, site, (expected) => removeFirstRow(page, list, expected))
  } catch (error) {
    return `${made.about}: ${error.message}`
  }
}

// The server's zone, and the browser's.
const zones = [
  ['UTC', 'America/Los_Angeles'],
  ['Europe/Berlin', 'Europe/Berlin'],
  ['America/St_Johns', 'Asia/Tokyo'],
  ['Pacific/Kiritimati', 'UTC']
]

for (const [index, [serverZone, timezoneId]] of zones.entries()) {
  browserTest(`a form changes only what the user changed, on a server in ${serverZone}`, async (t) => {
    t.setTimeout(rounds(120_000))
    process.env.TZ = serverZone
    const site = await serve(t)
    const pages = [await newPage(t, undefined, { timezoneId }), await newPage(t, undefined, { timezoneId, javaScriptEnabled: false })]
    const counts = { values: 0, mended: 0 }
    for (let round = 0; round < rounds(8); round++) {
      const seed = Math.imul(round * zones.length + index + 1, 0x9e3779b1) >>> 0
      t.equal(await judge(pages[round % 2], site, seeded(seed), counts), undefined, `seed ${seed}`)
    }
    t.comment(`${counts.values} stored values, ${counts.mended} mended`)
  })
}

import { execFile } from 'node:child_process'
import { join } from 'node:path'
import { promisify } from 'node:util'
import { build } from 'esbuild'
import { defineForm, field } from 'fastify-turbo'
import t from 'tap'
import { english } from '../../../../dist/plugin/forms/messages.js'
import { folder } from '../../../support/app.js'
import { examples, projectRoot } from '../../../support/docs.js'
import { submitOne } from '../support.js'

const languages = ['de', 'es', 'fr', 'it', 'ja', 'nl', 'pt', 'zh', 'zh-Hant']
const errorOf = async (x, value, options) => (await submitOne(x, value, options)).errors.x[0]
const output = async (cwd, ...args) => (await promisify(execFile)(process.execPath, args, { cwd, env: {} })).stdout.trim()

/** Gives a message by its key, as a type of the app's can ask for it. */
function say (key, params, locale) {
  const refusing = field.define({ type: 'refusing', parse: (_text, { refuse }) => refuse(key, params) })
  return errorOf(refusing(), 'a', { locale })
}

t.test('every message is translated, and mentions what the English one does', async (t) => {
  const names = ['label', 'min', 'max', 'scale', 'step', 'example', 'character', 'timeZone', 'value', 'name', 'accept', 'count']
  const params = Object.fromEntries(names.map((name, index) => [name, 900 + index]))
  const mentions = (text) => String(text.match(/9\d\d|\{\w*\}?/g)?.sort())
  for (const locale of languages) {
    const faults = []
    for (const key of Object.keys(english)) {
      const [source, text] = [await say(key, params), await say(key, params, locale)]
      if (text === source || mentions(text) !== mentions(source)) faults.push(key)
    }
    t.strictSame(faults, [], locale)
  }
})

t.test("a count takes the plural of the locale's language", async (t) => {
  const cases = [
    ['de', 'minRows', { min: 1 }, '1 Zeile '],
    ['de', 'minRows', { min: 2 }, '2 Zeilen '],
    ['de', 'scale', { scale: 1 }, '1 Nachkommastelle.'],
    ['es', 'minLength', { min: 1 }, '1 carácter.'],
    ['es', 'maxLength', { max: 1e6 }, '1000000 caracteres.'],
    ['fr', 'maxRows', { max: 0 }, '0 ligne.'],
    ['fr', 'maxRows', { max: 1 }, '1 ligne.'],
    ['fr', 'maxRows', { max: 2 }, '2 lignes.'],
    ['it', 'maxRows', { max: 0 }, '0 righe.'],
    ['it', 'minChoices', { min: 1 }, '1 opzione.'],
    ['nl', 'scale', { scale: 1 }, '1 decimaal.'],
    ['nl', 'scale', { scale: 2 }, '2 decimalen.'],
    ['pt-BR', 'maxChoices', { max: 1 }, '1 opção.'],
    ['pt-PT', 'maxChoices', { max: 0 }, '0 opções.'],
    ['ja', 'minLength', { min: 1 }, '1文字'],
    ['zh', 'minRows', { min: 2 }, '2 行']
  ]
  for (const [locale, key, params, words] of cases) t.match(await say(key, params, locale), words, `${locale}: ${words}`)
})

t.test('a locale gets its language and script, or else English', async (t) => {
  const required = (locale) => errorOf(field.text(), '', { locale })
  for (const locale of ['zh-Hant', 'zh-TW', 'zh-HK', 'zh-MO']) t.equal(await required(locale), '此欄位為必填。', locale)
  for (const locale of ['zh', 'zh-CN', 'zh-Hans-HK']) t.equal(await required(locale), '此项为必填项。', locale)
  for (const locale of ['sv', 'en-DE', undefined]) t.equal(await required(locale), 'This field is required.', String(locale))
  t.equal(await errorOf(field.number({ locale: 'de' }), 'x'), 'Enter a number like 1234,56.')
})

t.test('an app that wrote its own messages keeps them, also where they stand in for finer ones', async (t) => {
  const messages = { required: 'Fehlt.', number: 'Keine Zahl.' }
  const options = { locale: 'de', messages }
  t.equal(await errorOf(field.number(), '', options), 'Fehlt.')
  t.equal(await errorOf(field.number(), '1.5', options), 'Keine Zahl.')
  t.equal(await errorOf(field.number({ messages }), '1.5', { locale: 'de' }), 'Keine Zahl.')
  t.match(await errorOf(field.number(), '1.5', { locale: 'de' }), /mehrdeutig/)
  t.equal(await errorOf(field.number({ min: 2 }), '1', options), 'Geben Sie mindestens 2 ein.')

  const definition = defineForm({ messages, fields: { x: field.text() } })
  t.strictSame((await definition.create({ locale: 'fr' }).submit({})).errors, { x: ['Fehlt.'] })
})

const program = `
  import { defineForm, field } from 'fastify-turbo'
  const definition = defineForm({ fields: { tags: field.collection(field.text()) } })
  const addButton = (locale) => /data-collection-add[^>]*>([^<]*)/.exec(definition.create({ locale }).render())[1]`

t.test('a language is loaded when a form first uses it, with nothing to await', async (t) => {
  const script = `${program}
    import { createRequire } from 'node:module'
    const loaded = () => Object.keys(createRequire(import.meta.url).cache).flatMap((path) => /catalogs.(?!index)(.*)\\.cjs$/.exec(path)?.[1] ?? [])
    console.log(JSON.stringify([addButton('en'), loaded(), addButton('it'), loaded()]))`
  t.strictSame(JSON.parse(await output(projectRoot, '--input-type=module', '-e', script)), ['Add', [], 'Aggiungi', ['it']])
})

for (const command of examples('docs/deployment.md').source('bundle').trim().split('\n')) {
  const [, format, file, banner = ''] = /--format=(\w+) --outfile=(\S+)(?: --banner:js="(.*)")?$/.exec(command)

  t.test(`a server that is bundled into one ${format} file has every language`, async (t) => {
    const root = folder(t, { '.keep': '' })
    const stdin = { contents: `${program}\nconsole.log(${JSON.stringify(languages)}.map(addButton).join())`, resolveDir: projectRoot }
    await build({ stdin, bundle: true, platform: 'node', format, banner: { js: banner }, logLevel: 'silent', outfile: join(root, file) })
    t.equal(await output(root, file), 'Hinzufügen,Añadir,Ajouter,Aggiungi,追加,Toevoegen,Adicionar,添加,新增')
  })
}

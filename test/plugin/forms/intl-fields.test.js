import { execFileSync } from 'node:child_process'
import { defineForm, field } from 'fastify-turbo'
import t from 'tap'
import { z } from 'zod'
import { projectRoot } from '../../support/docs.js'
import { byId, editing, submitOne } from './support.js'

const control = (x, options) => byId(defineForm({ name: 'f', fields: { x } }).create(options).render(), 'f_x')
const optionsOf = (x, options) => control(x, options).inside.slice(1).map(({ attr, text }) => [attr.value, text])

async function reads (t, x, cases, options) {
  for (const [typed, expected] of cases) {
    const { data, errors } = await submitOne(x, typed, options)
    if (expected instanceof RegExp) t.match(errors.x, [expected], `${typed} is refused`)
    else t.strictSame([errors, data.x], [{}, expected], `${typed} is read`)
  }
}

async function saved (t, x, stored, typed) {
  const record = { id: 1, x: stored }
  const { open, save } = await editing(t, defineForm({ name: 'f', fields: { x } }), record)
  const { status, messages } = await save(await open(typed === undefined ? {} : { 'f[x]': typed }))
  return status === 303 ? record.x : messages
}

t.test('a percentage is a fraction, with no digit gained or lost', async (t) => {
  await reads(t, field.percent(), [['19', 0.19], ['7 %', 0.07], ['1.1%', 0.011], ['-5％', -0.05], [0.57, 0.57], ['%', /like 12.5/], ['5%5', /like 12.5/]])
  await reads(t, field.percent({ fraction: false }), [['19.5%', 19.5]])
  await reads(t, field.percent({ min: 0, max: 1, step: 0.005 }), [['100.5', /100 or less/], ['0.2', /steps of 0.5/], ['99.5', 0.995]])
  t.equal(control(field.percent(), { initial: { x: 0.07 }, locale: 'de' }).attr.value, '7')
  t.equal(await saved(t, field.percent(), '0.1950', '7.5'), '0.075')
  for (const locale of ['de', 'fr', 'tr', 'ar-EG', 'fa', 'he', 'eu']) {
    const { format } = new Intl.NumberFormat(locale, { style: 'percent', maximumFractionDigits: 1 })
    await reads(t, field.percent(), [[format(0.125), 0.125], [format(-0.125), -0.125]], { locale })
  }
})

t.test('a month is read as a picker sends it and as people type it', async (t) => {
  const march = ['2026-03', '2026-3', '2026/03', '03/2026', '3.2026', 'March 2026', 'mar. 2026', '２０２６－０３']
  const refused = ['2026-13', '2026-00', '03/26', '2026', 'March', '2026-03-04', '0000-01', '20260-03', 'Smarch 2026']
  await reads(t, field.month(), [...march.map((text) => [text, '2026-03']), ...refused.map((text) => [text, /a month like 2026-12/])])
  await reads(t, field.month(), [['0026-03', /four digits/]])
  await reads(t, field.month({ min: '2026-03', max: new Date('2026-05-20') }), [['2026-02', /2026-03 or later/], ['2026-06', /2026-05 or earlier/]])
  await reads(t, field.month({ locale: 'th' }), [['มีนาคม 2569', /a month like/]])
  for (const locale of ['de', 'fr', 'es', 'ru', 'pl', 'ja', 'zh', 'ko', 'hu', 'vi', 'ar-EG']) {
    for (const month of ['long', 'short', 'numeric']) {
      const text = new Intl.DateTimeFormat(locale, { year: 'numeric', month, timeZone: 'UTC' }).format(new Date('2031-09-15'))
      await reads(t, field.month(), [[text, '2031-09']], { locale })
    }
  }
  t.throws(() => field.month({ min: 'soon' }), /written like "2026-05"/)
})

t.test('a week is read as a picker sends it and as people type it', async (t) => {
  const ninth = ['2026-W09', '2026-w9', '2026W09', 'W9 2026', 'Week 9, 2026', 'KW 9/2026', '9/2026', '2026-09']
  await reads(t, field.week(), ninth.map((text) => [text, '2026-W09']))
  await reads(t, field.week(), [['2026-W53', '2026-W53'], ['2025-W53', /not in the calendar/], ['2026-W00', /not in the calendar/], ['9999-W99', /not in the calendar/]])
  await reads(t, field.week(), ['W9', '2026-03-04', 'March 9 2026'].map((text) => [text, /a week like 2026-W09/]))
  await reads(t, field.week({ min: '2026-W10' }), [['2026-W09', /2026-W10 or later/]])
  const weeks = { '2024-12-30': '2025-W01', '2027-01-03': '2026-W53', '2021-01-04': '2021-W01', '2026-03-01': '2026-W09' }
  for (const [day, week] of Object.entries(weeks)) t.has(control(field.week(), { initial: { x: day } }).attr, { type: 'week', value: week })
})

t.test('a month or a week that is stored as a day stays one', async (t) => {
  t.strictSame(await saved(t, field.month(), new Date('2026-03-17')), new Date('2026-03-17'))
  t.strictSame(await saved(t, field.month(), new Date('2026-03-17'), '2026-04'), new Date('2026-04-01'))
  t.equal(await saved(t, field.month(), '2026-03-17', 'March 2026'), '2026-03-17')
  t.equal(await saved(t, field.month(), '2026-03-17', '2026-03-17'), '2026-03-17')
  t.equal(await saved(t, field.week(), '2026-03-17', '2026-W01'), '2025-12-29')
  const definition = defineForm({ schema: z.object({ a: z.date(), b: z.date() }), fields: { a: field.month(), b: field.week() } })
  t.strictSame((await definition.create().submit({ a: '2026-03', b: '2026-W09' })).data, { a: new Date('2026-03-01'), b: new Date('2026-02-23') })
})

t.test('text that a picker would blank comes back in a text input', async (t) => {
  for (const [x, typed] of [[field.month(), '2026-13'], [field.week(), '2025-W53'], [field.month({ min: '2027-01' }), 'March 2026']]) {
    t.has(byId((await submitOne(x, typed)).render(), 'f_x').attr, { type: 'text', value: typed })
  }
})

t.test("countries, languages and currencies are named and sorted in the form's locale", async (t) => {
  const countries = new Map(optionsOf(field.country()))
  t.equal(countries.size, 250, 'those of ISO 3166, and Kosovo')
  t.strictSame(['DE', 'GB', 'EU', 'UK', 'DD', 'ZZ'].map((code) => countries.get(code)), ['Germany', 'United Kingdom', undefined, undefined, undefined, undefined])
  const some = field.country({ only: ['PL', 'CH', 'AT', 'DE'], preferred: ['CH'] })
  t.strictSame(optionsOf(some, { locale: 'de' }), [['CH', 'Schweiz'], ['DE', 'Deutschland'], ['AT', 'Österreich'], ['PL', 'Polen']])
  t.strictSame(optionsOf(some).map(([code]) => code), ['CH', 'AT', 'DE', 'PL'])

  const languages = new Map(optionsOf(field.language({ locale: 'fr' })))
  t.strictSame(['de', 'he', 'iw'].map((code) => languages.get(code)), ['allemand', 'hébreu', undefined])
  t.strictSame(optionsOf(field.currency({ preferred: ['EUR'] }))[0], ['EUR', 'Euro (EUR)'])
})

t.test('time zones have their present names, and UTC is among them', async (t) => {
  const zones = new Map(optionsOf(field.timeZone()))
  t.strictSame(['UTC', 'America/New_York', 'Europe/Kyiv', 'Europe/Kiev'].map((zone) => zones.get(zone)), ['UTC', 'America / New York', 'Europe / Kyiv', undefined])
  const resolved = [...zones.keys()].map((timeZone) => new Intl.DateTimeFormat('en', { timeZone }).resolvedOptions().timeZone)
  t.strictSame(new Set(resolved), new Set(['UTC', ...Intl.supportedValuesOf('timeZone')]))
  await reads(t, field.timeZone(), [['Asia/Calcutta', 'Asia/Kolkata'], ['Asia/Kolkata', 'Asia/Kolkata'], ['Mars/Olympus', /Choose one/]])
})

t.test('only a code that is offered can be chosen', async (t) => {
  await reads(t, field.country({ only: ['FR'] }), [['FR', 'FR'], ['DE', /Choose one/], [['FR', 'FR'], /Choose one/], ['', /required/]])
  await reads(t, field.language({ multiple: true, max: 2 }), [[['de', 'fr'], ['de', 'fr']], [undefined, []], [['de', 'fr', 'it'], /at most 2/]])
  t.equal(control(field.currency({ only: ['EUR'], expanded: true })).tag, 'fieldset')
  const schema = z.object({ x: z.enum(['FR', 'DE']).optional() })
  const guessed = byId(defineForm({ name: 'f', schema, fields: { x: field.country() } }).create().render(), 'f_x')
  t.strictSame([guessed.attr.required, guessed.inside.map(({ text }) => text)], [undefined, ['', 'France', 'Germany']])
  t.throws(() => field.country({ only: ['France'] }), /"France", which is not known; write a code such as "FR"/)
  t.throws(() => field.timeZone({ preferred: 'UTC' }), /is a list of codes/)
})

t.test('a record keeps a code that is right but not listed', async (t) => {
  for (const [x, stored] of [[field.language(), 'pt-BR'], [field.timeZone(), 'US/Eastern'], [field.timeZone(), 'Europe/Kiev'], [field.country(), 'UK']]) {
    t.equal(await saved(t, x, stored), stored)
  }
  t.match(await saved(t, field.country(), 'Narnia'), [/no longer offered/])
  t.match(await saved(t, field.language({ only: ['fr'] }), 'pt-BR'), [/no longer offered/])
})

t.test('no list is made until a form needs it', async (t) => {
  const program = `
    const used = []
    for (const name of ['DisplayNames', 'supportedValuesOf', 'Collator', 'Locale']) {
      const original = Intl[name]
      Object.defineProperty(Intl, name, { get: () => used.push(name) && original })
    }
    const { defineForm, field } = await import('fastify-turbo')
    const form = defineForm({ fields: { a: field.country(), b: field.language(), c: field.currency(), d: field.timeZone() } }).create()
    const atStart = used.length
    form.render()
    console.log(atStart, used.length > 0)`
  t.equal(execFileSync(process.execPath, ['--input-type=module', '-e', program], { cwd: projectRoot, encoding: 'utf8' }), '0 true\n')
})

import { defineForm, field } from 'fastify-turbo'
import t from 'tap'
import { byId, elements, formApp, post, serialize } from '../support.js'

const at = new Date('2026-07-01T12:00:00Z')
const eventForm = defineForm({ name: 'f', fields: { title: field.text(), weight: field.number(), at: field.datetime() } })
const initial = { title: 'Fair', weight: 1.234, at }
const byHeaders = { locale: (request) => request.headers['accept-language'], timeZone: (request) => request.headers['x-zone'] }
const from = (language, zone) => ({ headers: { ...language && { 'accept-language': language }, ...zone && { 'x-zone': zone } } })
const open = async (app, visitor) => (await app.inject({ url: '/', ...visitor })).body
const messagesIn = (markup) => elements(markup).filter(({ tag }) => tag === 'li').map(({ text }) => text)
const marksIn = (markup) => [...serialize(markup)].filter(([name]) => /_form:(locale|zone)/.test(name)).map(([, value]) => value)

/** Gives the locale and zone of a page for which the app's functions give `wanted`. */
async function regionFinder (t) {
  let wanted
  const app = await formApp(t, eventForm, { forms: { locale: () => wanted, timeZone: () => wanted }, call: { initial } })
  return async (given) => {
    wanted = given
    return marksIn(await open(app))
  }
}

t.test('visitors at the same time each get their own language, notation and zone', async (t) => {
  const slowly = (ask) => (request) => new Promise((resolve) => setImmediate(resolve, ask(request)))
  const forms = { locale: slowly(byHeaders.locale), timeZone: slowly(byHeaders.timeZone) }
  const app = await formApp(t, eventForm, { forms, call: { initial } })
  const visitors = [from('de', 'Europe/Berlin'), from('ja', 'Asia/Tokyo'), from()]
  const pages = await Promise.all(visitors.map((visitor) => open(app, visitor)))
  t.strictSame(pages.map((page) => [byId(page, 'f_weight').attr.value, byId(page, 'f_at').attr.value]), [
    ['1,234', '2026-07-01T14:00'],
    ['1.234', '2026-07-01T21:00'],
    ['1.234', '2026-07-01T12:00']
  ])
  const refused = await Promise.all(visitors.map((visitor, index) => post(app, serialize(pages[index], { 'f[title]': '' }), visitor)))
  t.strictSame(refused.flatMap(({ body }) => messagesIn(body)), ['Dieses Feld ist ein Pflichtfeld.', 'この項目は必須です。', 'This field is required.'])
})

t.test('a locale is made of what real requests give', async (t) => {
  const regionFor = await regionFinder(t)
  const cases = [
    ['de_DE', 'de-DE'],
    ['de-de', 'de-DE'],
    ['de_DE.UTF-8', 'de-DE'],
    ['de_DE@euro', 'de-DE'],
    [' FR ', 'fr'],
    ['pt-BR', 'pt-BR'],
    ['zh-Hant', 'zh-Hant'],
    ['zh_TW', 'zh-TW'],
    ['es-419', 'es-419'],
    ['de-CH-1996', 'de-CH'],
    ['de-DE,de;q=0.9,en;q=0.8', 'de-DE'],
    ['xx, fr;q=0.8, de;q=0.9', 'de'],
    ['de;q=0, it ; q=0.1', 'it'],
    ['*, nl;q=0.5', 'nl'],
    ['de;q=soon,fr', 'fr'],
    [[undefined, 'nl'], 'nl'],
    [['nonsense', 'it,de'], 'it'],
    ['de-JP', 'de'],
    ['de-u-nu-arab', 'de']
  ]
  for (const [wanted, locale] of cases) t.equal((await regionFor(wanted))[0], locale, JSON.stringify(wanted))
})

t.test('a zone is found however it is spelt', async (t) => {
  const regionFor = await regionFinder(t)
  for (const [wanted, zone] of [['europe/BERLIN', 'Europe/Berlin'], ['Asia/Calcutta', 'Asia/Kolkata'], ['Etc/GMT+5', 'Etc/GMT+5'], ['utc', 'UTC']]) {
    t.equal((await regionFor(wanted))[1], zone, wanted)
  }
})

const hostile = [
  '*',
  'xx',
  'und',
  '',
  '<script>',
  '"><b>',
  '__proto__',
  'constructor',
  '../../etc/passwd',
  'de\0',
  'x'.repeat(100_000),
  `${'xx,'.repeat(16)}de`,
  '-',
  '\ud800',
  'Mars/Olympus'
]

t.test('what is not known counts as nothing', async (t) => {
  const regionFor = await regionFinder(t)
  for (const [index, wanted] of [...hostile, undefined, null, false, 7, { toString: null }, [['de']]].entries()) {
    t.strictSame(await regionFor(wanted), ['', 'UTC'], `value ${index}`)
  }
})

t.test('made-up tags cannot fill a library that keeps something for each locale', async (t) => {
  const seen = new Set()
  const translate = (_text, { locale }) => { seen.add(locale) }
  const app = await formApp(t, eventForm, { forms: { ...byHeaders, translate } })
  for (const letter of 'abcdefghijklmnopqrstuvwxyz') {
    for (const tag of [`de-x-${letter}`, `de-Qaa${letter}`, `de-9${letter.charCodeAt(0) % 10}0`, `de-u-co-abc${letter}`]) await open(app, from(tag))
  }
  t.strictSame([...seen], ['de'])
})

t.test('the later setting wins, and a function that gives nothing leaves the one before it', async (t) => {
  const regionOf = async (options, visitor) => {
    const page = await open(await formApp(t, eventForm, { ...options, call: { initial, ...options.call } }), visitor)
    return [byId(page, 'f_weight').attr.value, byId(page, 'f_at').attr.value.slice(-5)]
  }
  const german = { locale: 'de', timeZone: 'Europe/Berlin' }
  t.strictSame(await regionOf({ forms: byHeaders, call: german }, from('ja', 'Asia/Tokyo')), ['1,234', '14:00'])
  t.strictSame(await regionOf({ forms: german, call: byHeaders }, from('ja', 'Asia/Tokyo')), ['1.234', '21:00'])
  t.strictSame(await regionOf({ forms: german, call: byHeaders }, from('xx', 'Nowhere')), ['1,234', '14:00'])
})

t.test('a function runs once for all the forms of a request, and never with no request', async (t) => {
  let calls = 0
  const app = await formApp(t, eventForm, { forms: { locale: () => ++calls && 'de' } })
  app.get('/two', async (request) => (await Promise.all([1, 2].map((key) => request.form(eventForm, { key })))).length)
  t.equal((await app.inject('/two')).body, '2')
  t.strictSame(marksIn(app.createForm(eventForm).render()), [''])
  t.equal(calls, 1)
})

t.test("an error in the app's function is the request's error", async (t) => {
  const fail = () => { throw new Error('No profile') }
  const app = await formApp(t, eventForm, { forms: { locale: async () => fail(), timeZone: fail } })
  t.match(await app.inject('/'), { statusCode: 500, body: /No profile/ })
})

t.test('a page that comes back from another language and zone changes nothing', async (t) => {
  const app = await formApp(t, eventForm, { forms: byHeaders, call: { initial } })
  const visitors = [from('de', 'Europe/Berlin'), from('en-US', 'America/New_York'), from('ar-EG', 'Asia/Tokyo'), from()]
  for (const shown of visitors) {
    for (const sent of visitors) await post(app, serialize(await open(app, shown)), sent)
  }
  await post(app, serialize(app.createForm(eventForm, { initial }).render()), visitors[0])
  t.strictSame(app.saved, Array(17).fill(initial))
})

t.test('what was typed is read as its page showed values, also after a 422 in the new language', async (t) => {
  const app = await formApp(t, eventForm, { forms: byHeaders, call: { initial } })
  const typed = { 'f[title]': '', 'f[weight]': '2,500', 'f[at]': '2026-07-01T15:00' }
  const refused = await post(app, serialize(await open(app, from('de', 'Europe/Berlin')), typed), from('ja', 'Asia/Tokyo'))
  t.strictSame(messagesIn(refused.body), ['この項目は必須です。'])
  await post(app, serialize(refused.body, { 'f[title]': 'Fair' }), from('ja', 'Asia/Tokyo'))
  t.strictSame(app.saved, [{ title: 'Fair', weight: 2.5, at: new Date('2026-07-01T13:00Z') }])
})

t.test('rows with no key, and the day of a stored moment, survive the switch', async (t) => {
  const record = () => ({ day: new Date('2026-07-01T20:00Z'), rows: [{ weight: 1.5, note: 'a' }, { weight: 2.125, note: 'b' }] })
  const definition = defineForm({ name: 'f', fields: { day: field.date(), rows: field.collection(field.group({ weight: field.number() })) } })
  const stored = record()
  const app = await formApp(t, definition, { forms: byHeaders, call: { initial: stored, onSuccess: (_data, form) => form.applyTo(stored) && '/' } })
  const body = serialize(await open(app, from('de', 'Asia/Tokyo')), { 'f[rows][0][weight]': '1,75' })
  t.equal((await post(app, body, from('en', 'America/New_York'))).statusCode, 303)
  t.strictSame(stored, { ...record(), rows: [{ weight: 1.75, note: 'a' }, record().rows[1]] })
})

t.test("a field's function sees a stored day as the page showed it", async (t) => {
  const days = new Set()
  const help = ({ data }) => days.add(data.day) && 'Help'
  const definition = defineForm({ name: 'f', fields: { day: field.date({ disabled: true }), title: field.text({ dependsOn: ['day'], help }) } })
  const app = await formApp(t, definition, { forms: byHeaders, call: { initial: { title: 'Fair', day: new Date('2026-07-01T20:00:01Z') } } })
  await post(app, serialize(await open(app, from('de', 'Asia/Tokyo'))), from('de', 'America/New_York'))
  t.strictSame([[...days], app.saved.length], [['2026-07-02'], 1])
})

t.test('a locale and a zone that are given at the call are kept by the page too', async (t) => {
  const page = eventForm.create({ initial, locale: 'de', timeZone: 'Europe/Berlin' }).render()
  const app = await formApp(t, eventForm, { call: { locale: undefined, timeZone: 'Asia/Tokyo' } })
  await post(app, serialize(page))
  t.strictSame(app.saved, [initial])
})

t.test('a link from a GET form means the same to everybody', async (t) => {
  const search = defineForm({ name: '', method: 'GET', fields: { over: field.number(), country: field.country({ only: ['DE'] }) } })
  const app = await formApp(t, search, { forms: byHeaders, call: { onSuccess: (data) => { app.saved.push(data) } } })
  const query = serialize(await open(app, from('de')), { over: '1,234', country: 'DE' })
  const { body } = await app.inject({ url: `/?${query}`, ...from('en') })
  t.strictSame(app.saved, [{ over: 1.234, country: 'DE' }])
  t.equal(byId(body, 'country').text, 'Germany')
})

t.test("a submission that names no usable region is read by the request's", async (t) => {
  const app = await formApp(t, eventForm, { forms: byHeaders })
  const values = { 'f[title]': 'Fair', 'f[weight]': '1,234', 'f[at]': '2026-07-01T14:00' }
  const marks = hostile.filter(Boolean).map((mark) => ({ 'f[_form:locale]': mark, 'f[_form:zone]': mark }))
  const odd = [{}, { 'f[_form:locale][a]': 'en', 'f[_form:zone][]': 'UTC' }, ...marks]
  for (const more of odd) await post(app, { ...values, ...more }, from('de', 'Europe/Berlin'))
  t.strictSame(app.saved, odd.map(() => initial))
})

t.test('a page cannot choose a locale or a zone that the app has fixed', async (t) => {
  const app = await formApp(t, eventForm, { forms: { locale: 'de', timeZone: 'Europe/Berlin' }, call: { initial } })
  const page = await open(app)
  t.strictSame(marksIn(page), [])
  await post(app, serialize(page, { 'f[_form:locale]': 'en', 'f[_form:zone]': 'Asia/Tokyo' }))
  t.strictSame(app.saved, [initial])
})

t.test('only a form whose values go by the region names it', async (t) => {
  const marksFor = (x) => marksIn(defineForm({ fields: { x } }).create({ locale: 'de' }).render())
  const code = field.define({ type: 'code', parse: (text) => text })
  t.strictSame([field.text(), field.checkbox(), field.choice({ choices: [1.5] }), field.country()].flatMap(marksFor), [])
  t.strictSame([field.money(), code(), field.collection(field.date()), field.repeated(field.number())].flatMap(marksFor), Array(4).fill('de'))
})

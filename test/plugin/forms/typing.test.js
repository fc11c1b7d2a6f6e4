// Input as people type, paste and upload it.
import { inspect } from 'node:util'
import multipart from '@fastify/multipart'
import { defineForm, field } from 'fastify-turbo'
import t from 'tap'
import { z } from 'zod'
import { byId, formApp, formData, post, serialize, submitOne, titleForm } from './support.js'

const euros = field.money({ currency: 'EUR' })
const nights = field.time({ min: '22:00', max: '06:00' })
const tenUtc = new Date('2026-03-04T10:00Z')

const accepted = [
  [euros, '19,99', 19.99],
  [field.url(), 'https://web.example/https://example.com', 'https://web.example/https://example.com'],
  [euros, '1.234,56 €', 1234.56],
  [euros, '(eur 5)', -5],
  [field.money({ exact: true }), '12345678901234567890.1', '12345678901234567890.10'],
  [field.money({ exact: true }), 0.1, '0.10'],
  [field.money({ exact: true, minorUnits: true }), '-0.05', '-5'],
  [field.money({ exact: true, min: '0.10', step: '0.05' }), '0.15', '0.15'],
  [field.number({ step: 0.01 }), '19999999.99', 19999999.99],
  [field.number({ step: 1 / 3 }), '2', 2],
  [field.number({ locale: 'fr' }), '1234.5', 1234.5],
  [field.number({ locale: 'de' }), '1234.5', 1234.5],
  [field.number(), '1,234.5', 1234.5],
  [field.number(), "1'234'567", 1234567],
  [field.number(), '0,5', 0.5],
  [field.number({ locale: 'de', attr: { type: 'number' } }), '1.234', 1.234],
  ...['2pm', '2 p.m.', '14.00', '14h', '14 h 00'].map((typed) => [field.time(), typed, '14:00']),
  [field.time(), '12am', '00:00'],
  [nights, '23:00', '23:00'],
  [nights, '05:00', '05:00'],
  ...['March 4th, 2026', '4 Mar 2026', '2026-03-04 00:00:00', '2026-03-04T00:00:00+01:00'].map((typed) => [field.date(), typed, '2026-03-04']),
  [field.date({ min: '0001-01-01' }), '0026-03-04', '0026-03-04'],
  [field.date({ locale: 'th' }), '4/3/2026', '2026-03-04'],
  ...[
    '2026-03-04 10:00:00+00',
    '2026-03-04 15:30:00.000000+0530',
    '2026-03-04 10:00:00.000 +00:00',
    '2026-03-04 05:00:00.0000000 -05:00',
    '2026-03-04 10:00:00 UTC',
    '2026-03-04 11:00:00 +0100 CET',
    '2026-03-04 10am',
    'Wed, 04 Mar 2026 10:00:00 GMT',
    'Wed Mar 04 2026 11:00:00 GMT+0100 (Central European Standard Time)'
  ].map((typed) => [field.datetime(), typed, tenUtc]),
  [field.url(), 'example.com', 'https://example.com'],
  [field.url(), 'www.bücher.example:8080/a?b', 'https://www.bücher.example:8080/a?b'],
  [field.url({ protocols: ['mailto'] }), 'mailto:a@example.com', 'mailto:a@example.com'],
  ...['Ann Lee <ann@example.com>', 'mailto:ann@example.com', 'ann＠example.com'].map((typed) => [field.email(), typed, 'ann@example.com']),
  [field.text({ maxLength: 4 }), 'cafe\u0301', 'café'],
  [field.text({ pattern: '\\p{L}+' }), 'cafe\u0301', 'café'],
  [field.text(), 'cafe\u0301', 'cafe\u0301'],
  [field.password({ maxLength: 4 }), 'cafe\u0301', 'cafe\u0301'],
  [field.choice({ choices: ['a\nb'] }), 'a\r\nb', 'a\nb'],
  [field.choice({ choices: ['café'] }), 'cafe\u0301', 'café']
]

t.test('what has one meaning is understood', async (t) => {
  for (const [x, typed, value] of accepted) {
    const { errors, data } = await submitOne(x, typed)
    t.strictSame({ errors, data }, { errors: {}, data: { x: value } }, inspect(typed))
  }
})

const refused = [
  [euros, '1,999', /could mean two things/],
  [field.number({ locale: 'fr' }), '1.234', /could mean two things/],
  [field.number(), '1,23,4.5', /Enter a number/],
  [field.number({ step: 0.01 }), '19999999.995', /steps of 0.01/],
  [field.money(), '12345678901234567.89', /too many digits/],
  [field.money({ exact: true, max: '12345678901234567.88' }), '12345678901234567.89', /or less/],
  [field.date(), '0026-03-04', /four digits/],
  [field.datetime(), '0202-03-04T10:00', /four digits/],
  [field.date({ locale: 'en-US' }), '3/4/26', /four digits/],
  [field.date(), '03/04/2026', /either way round/],
  [field.date(), '2026-03-03T23:00:00.000Z', /Enter a date/],
  [field.date(), 'Friday, March 4, 2026', /Enter a date/],
  [field.date(), 'February 30, 2026', /not in the calendar/],
  [field.datetime(), 'March 4, 2026 at 10:00:00 AM CST', /Enter a date and time/],
  ...['14', '10-11', '10:30+02', '13pm'].map((typed) => [field.time(), typed, /Enter a time/]),
  [nights, '12:00', /from 22:00 to 06:00/],
  ...['a..b@c.de', '.a@c.de', 'a.@c.de', 'a@-c.de', 'a@c..de', 'a@c.de, b@c.de'].map((typed) => [field.email(), typed, /email address/]),
  [field.url(), 'https://example.comhttps://example.com', /web address/],
  ...['https://https://example.com', 'http://https//example.com', 'https:/example.com', 'https://a..com', 'ann@example.com', '1.5']
    .map((typed) => [field.url(), typed, /web address/])
]

t.test('what has none, or two, gets a message that says so', async (t) => {
  for (const [x, typed, message] of refused) t.match((await submitOne(x, typed)).errors, { x: [message] }, inspect(typed))
})

t.test('an app that translated a message still gets it where English has a finer one', async (t) => {
  t.same((await submitOne(field.date(), '3.4.26', { messages: { date: 'Datum wie {example}' } })).errors.x, ['Datum wie 2026-12-31'])
})

const locales = 'ar-EG ar-SA bg bn ca cs da de de-AT de-CH el en-CA en-GB en-IN en-US es fa fi fr fr-CA fr-CH he hi hu it ja ko lt mr my nb nl pl pt pt-PT ru sv th tr uk vi zh zh-TW'.split(' ')

/** Gives the printed texts that a field does not read as the value that they were printed from. */
async function misread (cases) {
  const wrong = []
  for (const [x, locale, printed, value] of cases) {
    const { data } = await submitOne(x, printed, { locale, timeZone: 'Europe/Paris' })
    if (JSON.stringify(data.x) !== JSON.stringify(value)) wrong.push(`${locale}: ${printed} gave ${JSON.stringify(data.x)}`)
  }
  return wrong
}

t.test('whatever Intl prints for a number or an amount is read back', async (t) => {
  const styles = [...['symbol', 'narrowSymbol', 'code', 'name'].map((currencyDisplay) => ({ currencyDisplay })), { currencySign: 'accounting' }]
  const cases = locales.flatMap((locale) => [-1234567.5, 1234, 0.25, 1].flatMap((value) => [
    [field.number(), locale, value.toLocaleString(locale), value],
    ...['EUR', 'USD', 'CHF'].flatMap((currency) => styles.map((style) =>
      [field.money({ currency }), locale, value.toLocaleString(locale, { style: 'currency', currency, ...style }), value]))
  ]))
  t.same(await misread(cases), [])
})

t.test('whatever Intl prints for a date or a time is read back, if it has the century', async (t) => {
  const moments = [['2026-03-04', '00:05', '+01:00'], ['2031-10-21', '15:30', '+02:00'], ['1999-12-31', '12:00', '+01:00']]
  const cases = locales.flatMap((locale) => moments.flatMap(([day, time, offset]) => {
    const instant = new Date(`${day}T${time}${offset}`)
    const print = (options) => new Intl.DateTimeFormat(locale, { timeZone: 'Europe/Paris', ...options }).format(instant)
    return [
      ...[undefined, 'medium', 'long', 'full'].map((dateStyle) => [field.date(), locale, print({ dateStyle }), day]),
      [field.time(), locale, print({ timeStyle: 'short' }), time],
      [field.time(), locale, print({ timeStyle: 'medium' }), `${time}:00`],
      [field.datetime(), locale, instant.toLocaleString(locale, { timeZone: 'Europe/Paris' }), instant],
      ...[['medium', 'short'], ['long', 'long'], ['full', 'full']].map(([dateStyle, timeStyle]) => [field.datetime(), locale, print({ dateStyle, timeStyle }), instant])
    ]
  }))
  t.same(await misread(cases), [])
})

t.test('numbers are text inputs, unless the app asks for the number input', async (t) => {
  const attributesOf = (x, stored) => byId(defineForm({ name: 'f', fields: { x } }).create({ initial: { x: stored } }).render(), 'f_x').attr
  t.has(attributesOf(euros), { type: 'text', inputmode: 'decimal' })
  t.has(attributesOf(field.integer({ min: -5 })), { type: 'text', inputmode: 'text' })
  const native = field.money({ locale: 'de', max: 99, attr: { type: 'number' } })
  t.has(attributesOf(native, 12.345), { type: 'number', value: '12.345', max: '99.00', step: 'any' })
  t.equal(attributesOf(native, 'n/a').type, 'text')
})

t.test('a file is accepted by its extension where its sender gives an odd type or none', async (t) => {
  const typeOf = async (accept, name, type) => (await submitOne(field.file({ accept }), new File(['a'], name, { type }))).data.x?.type
  t.equal(await typeOf('text/csv', 'a.csv', 'application/vnd.ms-excel'), 'text/csv')
  t.equal(await typeOf('text/csv', 'a', 'text/csv; charset=utf-8'), 'text/csv')
  t.equal(await typeOf('image/*', 'A.JPEG', ''), 'image/jpeg')
  t.equal(await typeOf('application/pdf', 'a.pdf', 'application/octet-stream'), 'application/pdf')
  t.equal(await typeOf('application/zip', 'a.zip', 'application/x-zip-compressed'), 'application/zip')
  for (const wrong of [['text/csv', 'a.xls', 'application/vnd.ms-excel'], ['image/*', 'a.exe', ''], ['image/*', 'png', ''], ['application/zip', 'a.docx', '']]) {
    t.equal(await typeOf(...wrong), undefined, String(wrong))
  }

  const app = await formApp(t, defineForm({ schema: z.object({ x: z.file().mime(['image/png']) }) }), { before: (app) => app.register(multipart) })
  const payload = '--b\r\nContent-Disposition: form-data; name="form[x]"; filename="a.png"\r\n\r\nabc\r\n--b--\r\n'
  await app.inject({ method: 'POST', url: '/', payload, headers: { 'content-type': 'multipart/form-data; boundary=b' } })
  t.match(app.saved, [{ x: { type: 'image/png', size: 3 } }])
})

t.test('an upload to an app without @fastify/multipart gets an error that names the package', async (t) => {
  const app = await formApp(t, defineForm({ fields: { x: field.file() } }))
  const reply = await app.inject({ method: 'POST', url: '/', headers: { 'x-turbo-request-id': '1' }, payload: formData([['form[x]', new File(['a'], 'a')]]) })
  t.match(reply.json(), { statusCode: 415, message: /needs @fastify\/multipart/ })
  t.notMatch((await app.inject({ method: 'POST', url: '/', payload: '<a/>', headers: { 'content-type': 'text/xml' } })).body, 'multipart')
})

t.test('a body is read in the charset that it names, and refused if it is in no known one', async (t) => {
  const app = await formApp(t, titleForm)
  app.post('/other', async ({ body }) => body)
  const send = (title, charset, url = '/') => post(app, '', {
    url,
    payload: Buffer.from(`task[title]=${title}`, 'latin1'),
    headers: { 'content-type': `application/x-www-form-urlencoded${charset ? `; charset=${charset}` : ''}` }
  })
  const bodies = [['Jos%E9+%80', 'ISO-8859-1'], ['Jos\xe9+%80', '"windows-1252"'], ['Jos%C3%A9+%E2%82%AC', 'ISO-8859-1'], ['%93%FA%96%7B', 'Shift_JIS'], ['%EF%BF%BD']]
  for (const body of bodies) await send(...body)
  t.same(app.saved.map(({ title }) => title), ['José €', 'José €', 'José €', '日本', '\ufffd'])
  for (const charset of [undefined, 'klingon']) t.match((await send('Jos%E9', charset)).json(), { statusCode: 400, message: /name its charset/ })
  t.equal((await send('Jos%E9', undefined, '/other')).statusCode, 200)
})

t.test('a link to a GET form gets the defaults, and the form itself can untick them', async (t) => {
  const declared = { fields: { q: field.search(), page: field.integer({ default: 1 }), active: field.checkbox({ default: true }) } }
  const guessed = { schema: z.object({ q: z.string(), page: z.int().default(1), active: z.boolean().default(true) }) }
  for (const config of [declared, guessed]) {
    const app = await formApp(t, defineForm({ name: '', method: 'GET', ...config }))
    await app.inject('/?q=x')
    await app.inject(`/?${serialize((await app.inject('/')).body, { q: 'x', active: undefined })}`)
    t.strictSame(app.saved, [{ q: 'x', page: 1, active: true }, { q: 'x', page: 1, active: false }])
    t.equal((await app.inject('/?page=2')).statusCode, 422)
  }
})

t.test('form.errors is data after a handler has drawn a row', async (t) => {
  const form = await titleForm.create().submit({})
  form.row('title')
  t.strictSame(structuredClone(form.errors), { title: ['This field is required.'] })
})

t.test('a point before three digits is refused in a page, where it may separate thousands, and not in JSON', async (t) => {
  const inPage = (x, typed) => defineForm({ fields: { x } }).create().submit({ _form: '', x: typed })
  for (const [x, typed, message] of [
    [euros, '10.000', /could mean two things/],
    [euros, '1.500 €', /could mean two things/],
    [field.money({ currency: 'JPY' }), '5.000', /whole number/],
    [field.integer(), '1.000', /whole number/]
  ]) t.match((await inPage(x, typed)).errors.x, [message], typed)

  for (const [x, typed, value] of [
    [euros, '1234.500', 1234.5],
    [euros, '0.500', 0.5],
    [field.money({ attr: { type: 'number' } }), '12.500', 12.5],
    [field.money({ currency: 'KWD' }), '1.500', 1.5],
    [field.money({ locale: 'en' }), '1.500', 1.5]
  ]) t.equal((await inPage(x, typed)).data.x, value, typed)
  t.equal((await submitOne(euros, '10.000')).data.x, 10)
})

import { inspect } from 'node:util'
import { defineForm, field } from 'fastify-turbo'
import t from 'tap'
import { byId, submitOne } from './support.js'

// Far from UTC, so that a date that passes through local time shows.
process.env.TZ = 'Pacific/Kiritimati'

const paris = field.datetime({ timeZone: 'Europe/Paris' })
const sizes = { choices: [1, { value: 2, label: 'Two' }, { label: 'Big', choices: [9, { value: 10, disabled: true }] }] }
const euros = field.money({ currency: 'EUR' })

const accepted = [
  [field.text(), '  Zoë  ', 'Zoë'],
  [field.text(), '\u00a0\u200bZoë\ufeff\n', 'Zoë'],
  [field.text({ trim: false }), ' a ', ' a '],
  [field.text({ maxLength: 2 }), '😀😀', '😀😀'],
  [field.text({ pattern: /[a-z]+/i }), 'aB', 'aB'],
  [field.password(), ' secret ', ' secret '],
  [field.textarea({ maxLength: 5 }), 'a\r\nb\r\nc', 'a\nb\nc'],
  [field.email(), ' zoë@example.com ', 'zoë@example.com'],
  [field.url(), 'https://example.com/a?b', 'https://example.com/a?b'],
  [field.tel(), '+٣٣\u00a01', '+33 1'],
  [field.color(), 'FA0', '#ffaa00'],
  [field.number(), '0', 0],
  [field.number(), '\u22121.5', -1.5],
  [field.number(), '1\u202f234.5', 1234.5],
  [field.number(), '１２．５', 12.5],
  [field.number(), '١٢\u066b٥', 12.5],
  [field.number(), '1e3', 1000],
  [field.number({ step: 0.1 }), '0.3', 0.3],
  [field.number({ locale: 'de' }), '1.234,56', 1234.56],
  [field.number({ locale: 'de' }), 1.234, 1.234],
  [field.number({ locale: 'fr' }), '1\u00a0234,5', 1234.5],
  [field.number({ locale: 'de-CH' }), '1\u2019234.5', 1234.5],
  [field.number({ locale: 'en-IN' }), '12,34,567', 1234567],
  [field.integer(), '12.0', 12],
  [euros, '€ 19.90', 19.9],
  [field.money({ minorUnits: true }), '19.99', 1999],
  [field.money({ minorUnits: true }), 1999, 1999],
  [field.range(), '50', 50],
  [field.date(), '1978-05-28', '1978-05-28'],
  [field.date(), '２０２６\u20113\u20114', '2026-03-04'],
  [field.date({ locale: 'en-GB' }), '03/04/2026', '2026-04-03'],
  [field.date({ locale: 'en-US' }), '03/04/2026', '2026-03-04'],
  [field.time(), '2:30\u202fPM', '14:30'],
  [paris, '2026-03-29T03:30', new Date('2026-03-29T01:30Z')],
  [paris, '2026-10-25 02:30+01:00', new Date('2026-10-25T01:30Z')],
  [field.datetime(), '2026-01-01T10:00:05.250Z', new Date('2026-01-01T10:00:05.250Z')],
  [field.checkbox(), 'on', true],
  [field.checkbox(), 'false', false],
  [field.checkbox(), ['0', '1'], true],
  [field.choice(sizes), '9', 9],
  [field.choice({ choices: { a: 'A' } }), 'a', 'a'],
  [field.choice({ choices: [true, false] }), 'false', false],
  [field.choice({ ...sizes, multiple: true }), ['2', '1', '2'], [2, 1]],
  [field.choice({ ...sizes, multiple: true }), undefined, []],
  [field.repeated(field.password()), { first: 'a', second: 'a' }, 'a'],
  [field.group({ city: field.text() }, { required: false }), { city: ' ' }, null],
  [field.collection(field.text()), undefined, []]
]

t.test('what people type gives the value that they meant', async (t) => {
  for (const [x, typed, value] of accepted) {
    const { errors, data } = await submitOne(x, typed)
    t.strictSame({ errors, data }, { errors: {}, data: { x: value } }, inspect(typed))
  }
})

const refused = [
  [field.text(), '   ', /required/],
  [field.text({ minLength: 3 }), 'ab', /at least 3 characters/],
  [field.text({ maxLength: 1 }), 'ab', /at most 1 character\./],
  [field.text({ pattern: 'a|b' }), 'ab', /format/],
  [field.email(), 'a@b.c\nBcc: d@e.f', /U\+000A/],
  [field.email(), 'ann@', /name@example.com/],
  [field.url(), 'javascript:alert(1)', /https:/],
  [field.url(), 'example', /https:/],
  [field.color(), 'red', /#1a2b3c/],
  ...['12abc', '0x10', 'Infinity', '1,5', '1,234', '1 5', '2²', '-'].map((typed) => [field.number(), typed, /like 1234\.56/]),
  [field.number({ locale: 'de' }), '1.5', /like 1234,56/],
  [field.number(), '1e999', /too many digits/],
  [field.number({ min: 1 }), '0', /1 or more/],
  [field.number({ step: 5 }), '7', /steps of 5/],
  [field.integer(), '1.5', /whole number/],
  [field.integer(), '9007199254740993', /too many digits/],
  [euros, '1.999', /2 decimal places/],
  [field.money({ currency: 'JPY' }), '1.5', /whole number/],
  [euros, '$5', /like 1234\.56/],
  [field.range(), '101', /100 or less/],
  [field.date(), '2026-02-30', /not in the calendar/],
  [field.date(), '03/04/2026', /like 2026-12-31/],
  [field.date({ locale: 'de' }), '3.4.26', /like 2026-12-31/],
  [field.date({ min: '2026-01-01' }), '2025-12-31', /2026-01-01 or later/],
  [field.time(), '24:00', /like 14:30/],
  [field.time({ max: '17:00' }), '17:01', /17:00 or earlier/],
  [paris, '2026-03-29T02:30', /does not exist in Europe\/Paris/],
  [paris, '2026-10-25T02:30', /occurs twice.*02:30\+02:00/]
]

t.test('bad input gets a message that names the cause, and is shown again as it was typed', async (t) => {
  for (const [x, typed, message] of refused) {
    const form = await submitOne(x, typed)
    t.match(form.errors, { x: [message] }, inspect(typed))
    t.equal(byId(form.render(), 'f_x').attr.value, typed)
  }
})

t.test('text that a picker would blank is shown in a text input', async (t) => {
  for (const [x, typed] of [[field.number(), '12abc'], [field.date(), '2026-02-30'], [field.date(), '2026-3-4'], [field.color(), 'red']]) {
    t.equal(byId((await submitOne(x, typed)).render(), 'f_x').attr.type, 'text', typed)
  }
})

t.test('a picker is not given an offset or microseconds, which it would blank', async (t) => {
  const newYork = field.datetime({ timeZone: 'America/New_York' })
  for (const [x, value] of [[newYork, '2026-11-01T01:30-04:00'], [newYork, '2026-11-02T01:30:00.123456'], [field.time(), '10:30:00.123456']]) {
    t.match(byId((await submitOne(x, value)).render(), 'f_x').attr, { type: /^text$/, value })
  }
  t.equal(byId((await submitOne(newYork, '2026-11-02T01:30:00.123')).render(), 'f_x').attr.type, 'datetime-local')
})

t.test('a choice that was not offered is an error', async (t) => {
  for (const typed of ['3', '10', 'constructor', ['1', '2'], { a: '1' }]) {
    t.same((await submitOne(field.choice(sizes), typed)).errors, { x: ['Choose one of the options offered.'] })
  }
  t.match((await submitOne(field.choice({ ...sizes, multiple: true, max: 1 }), [1, 2])).errors.x, [/at most 1/])
})

t.test('an optional field that is left empty or left out is null, over any initial value', async (t) => {
  for (const [type, x] of [['text', 'a'], ['number', 1], ['date', '2026-01-01']]) {
    for (const typed of ['', undefined]) {
      t.strictSame((await submitOne(field[type]({ required: false }), typed, { initial: { x } })).data, { x: null })
    }
  }
})

t.test('a time that occurs twice keeps its meaning when it is left alone', async (t) => {
  const x = new Date('2026-10-25T01:30Z')
  t.strictSame((await submitOne(paris, '2026-10-25T02:30', { initial: { x } })).data, { x })
})

t.test('a required checkbox must be ticked, and repeated values must match', async (t) => {
  t.match((await submitOne(field.checkbox({ required: true }))).errors.x, [/required/])
  const twice = field.repeated(field.password({ minLength: 2 }))
  t.same((await submitOne(twice, { first: 'ab', second: 'ac' })).errors, { 'x.second': ['The two values do not match.'] })
  t.same((await submitOne(twice, { first: 'a', second: 'a' })).errors, { x: ['Use at least 2 characters.'] })
})

t.test('a mistake in a definition is refused at once, with its fix', async (t) => {
  const mistakes = [
    [() => field.text({ maxlength: 1 }), /no option "maxlength".*maxLength/],
    [() => field.text({ maxLength: '1' }), /must be a number/],
    [() => field.date({ min: 'today' }), /written like "2026/],
    [() => field.number({ locale: 'xx-nope' }), /locale "xx-nope"/],
    [() => field.datetime({ timeZone: 'Paris' }), /Europe\/Paris/],
    [() => field.choice({ choices: [1, '1'] }), /twice/],
    [() => field.file({ accept: 'png' }), /"\.png"/],
    [() => field.file({ maxSize: 'big' }), /2 MB/],
    [() => defineForm({ fields: { a: field.choice() } }), /needs choices/],
    [() => defineForm({ fields: { a: field.text } }), /call it/],
    [() => defineForm({ fields: { 'a.b': field.text() } }), /cannot name a field/],
    [() => defineForm({ feilds: {} }), /no option "feilds"/],
    [() => defineForm({ method: 'LINK' }), /GET, POST/],
    [() => defineForm({ theme: 'dark' }), /plain or bootstrap5/],
    [() => defineForm({ messages: { requried: '' } }), /no option "requried"/],
    [() => defineForm(() => ({}), {}), /their defaults/]
  ]
  for (const [make, message] of mistakes) t.throws(make, { name: 'TypeError', message })
})

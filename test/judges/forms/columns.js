// The kinds of column that a record can have. Each gives:
//   field, schemas  how a form declares it, and how each schema library describes it
//   stored          values as databases give them, which must be saved with no complaint
//   unfit           values that the form may refuse, so long as the user can mend them
//   edit            what the user does to its control
//   edited          what the record must then hold, given what it held
import { Type } from '@sinclair/typebox'
import { type } from 'arktype'
import { field } from 'fastify-turbo'
import * as v from 'valibot'
import { z } from 'zod'
import * as mini from 'zod/mini'
import { z as z3 } from 'zod3'

const typing = (text) => async (control) => {
  await control.clear()
  await control.focus()
  await control.page().keyboard.insertText(text)
}
const picking = (text) => (control) => control.fill(text)

const texts = ['plain', ' padded ', 'one\ntwo', 'one\r\ntwo\r\n', '\nfirst', 'a\rb', 'tab\there', 'cafe\u0301', '😀', '<b>&amp;"', 'esc\x1b', 'nul\0', '007']
const optional = { required: false }

const nullable = (zod, valibot, arktype, typebox) => ({
  zod4: () => zod(z).nullable(),
  zod3: () => zod(z3).nullable(),
  mini: () => mini.nullable(zod(mini)),
  valibot: () => v.nullable(valibot()),
  arktype: () => type(arktype).or('null'),
  typebox: () => Type.Union([typebox(), Type.Null()])
})

const text = (make) => () => ({
  field: () => make(optional),
  schemas: nullable((z) => z.string(), v.string, 'string', Type.String),
  stored: [...texts, '', '  ', null],
  edit: typing('Zoë <new>'),
  edited: () => 'Zoë <new>'
})

const transformed = () => ({
  schemas: {
    zod4: () => z.string().transform((text) => `#${text}`),
    zod3: () => z3.string().transform((text) => `#${text}`),
    mini: () => mini.pipe(mini.string(), mini.transform((text) => `#${text}`)),
    valibot: () => v.pipe(v.string(), v.transform((text) => `#${text}`)),
    arktype: () => type('string').pipe((text) => `#${text}`)
  },
  stored: ['#once'],
  edit: typing('twice'),
  edited: () => '#twice'
})

const password = () => ({
  field: () => field.password(optional),
  stored: ['$2b$10$hash', null],
  edit: typing(' secret '),
  edited: () => ' secret '
})

const email = () => ({
  field: () => field.email(optional),
  stored: ['Ann@Example.com', 'zoë@example.com', 'ann@bücher.example', null],
  unfit: ['root@localhost'],
  edit: typing('bo@example.com'),
  edited: () => 'bo@example.com'
})

const url = () => ({
  field: () => field.url(optional),
  schemas: {
    zod4: () => z.url().or(z.literal('')),
    zod3: () => z3.string().url().or(z3.literal('')),
    valibot: () => v.union([v.pipe(v.string(), v.url()), v.literal('')]),
    arktype: () => type("string.url | ''")
  },
  stored: ['https://example.com/a?b=c', 'example.com', ''],
  edit: typing('example.org/a'),
  edited: () => 'https://example.org/a'
})

const number = ({ comma }) => ({
  field: () => field.number(optional),
  schemas: nullable((z) => z.number(), v.number, 'number', Type.Number),
  stored: [0, -1.5, 1e21, 1e-7, 0.1 + 0.2, 1.234, '12.50', '0.12345678901234567890', null],
  edit: typing(comma ? '2,5' : '2.5'),
  edited: (before) => typeof before === 'string' ? '2.5' : 2.5
})

const integer = () => ({
  field: () => field.integer(optional),
  stored: [0, -7, 12n, '42', '9007199254740993', null],
  edit: typing('1 000'),
  edited: (before) => ({ string: '1000', bigint: 1000n })[typeof before] ?? 1000
})

const money = ({ comma }) => ({
  field: () => field.money({ ...optional, currency: 'EUR' }),
  stored: [19.9, '19.90', '12.5000', '-0.01', '12345678901234567.89', null],
  unfit: [12.345, '12.345'],
  edit: typing(comma ? '12,35' : '12.35'),
  edited: (before) => typeof before === 'string' ? '12.35' : 12.35
})

const percent = ({ comma }) => ({
  field: () => field.percent(optional),
  stored: [0, 0.07, -0.011, 1, 0.1 + 0.2, 0.01234, 1e-9, '0.1950', '0.12345678901234567890', null],
  edit: typing(comma ? '7,5 %' : '7.5%'),
  edited: (before) => typeof before === 'string' ? '0.075' : 0.075
})

const range = () => ({
  field: () => field.range(),
  stored: [0, 7, 100],
  unfit: [250, 7.5, null],
  edit: picking('33'),
  edited: () => 33
})

const color = () => ({
  field: () => field.color(),
  stored: ['#0a0b0c', '#FFAA00', '#fa0'],
  unfit: ['red', null],
  edit: picking('#123456'),
  edited: () => '#123456'
})

function date () {
  const local = new Date(2026, 6, 4)
  const utc = new Date('2026-07-04')
  const afternoon = new Date('2026-07-04T15:30:07.250Z')
  const edits = new Map([
    [+afternoon, new Date('2026-07-09T15:30:07.250Z')],
    [+local, new Date(2026, 6, 9)],
    [+utc, new Date('2026-07-09')]
  ])
  return {
    field: () => field.date(optional),
    schemas: nullable((z) => z.date(), v.date, 'Date', Type.Date),
    stored: [local, utc, afternoon, '2026-07-04', '2026-07-04 00:00:00'],
    shows: '2026-07-04',
    edit: picking('2026-07-09'),
    edited: (before) => before instanceof Date ? edits.get(+before) : before.replace('-04', '-09')
  }
}

/** A month or a week, which may be stored as any of its days. */
const period = (make, { stored, picked, firstDay }) => () => {
  const local = new Date(2026, 6, 4)
  const utc = new Date('2026-07-04')
  const edits = new Map([[+local, new Date(`${firstDay}T00:00`)], [+utc, new Date(firstDay)]])
  return {
    field: () => make(optional),
    stored: [stored, local, utc, '2026-07-04'],
    shows: stored,
    edit: picking(picked),
    edited: (before) => before instanceof Date ? edits.get(+before) : before === stored ? picked : firstDay
  }
}
const month = period(field.month, { stored: '2026-07', picked: '2027-02', firstDay: '2027-02-01' })
const week = period(field.week, { stored: '2026-W27', picked: '2026-W01', firstDay: '2025-12-29' })

const time = () => ({
  field: () => field.time(optional),
  stored: ['09:05', '09:05:00', '23:59:59.123456', null],
  edit: picking('14:30'),
  edited: () => '14:30'
})

function datetime () {
  const texts = {
    '2026-01-02T03:04:05.678Z': '2026-06-01T10:00:00.000Z',
    '2026-01-02 03:04:05.678901+00': '2026-06-01 10:00:00.000+00:00',
    '2026-01-02 03:04:05': '2026-06-01 12:00:00'
  }
  return {
    field: () => field.datetime({ ...optional, timeZone: 'Europe/Paris' }),
    stored: [new Date('2026-10-25T00:30Z'), new Date('2026-10-25T01:30:05.250Z'), new Date('1890-01-01'), ...Object.keys(texts), null],
    edit: picking('2026-06-01T12:00'),
    edited: (before) => typeof before === 'string' ? texts[before] : new Date('2026-06-01T10:00Z')
  }
}

const checkbox = () => ({
  field: () => field.checkbox(),
  schemas: nullable((z) => z.boolean(), v.boolean, 'boolean', Type.Boolean),
  stored: [true, false, 0, 1, null],
  edit: (control) => control.click(),
  edited: (before) => typeof before === 'number' ? 1 - before : !before
})

const choice = () => ({
  field: () => field.choice({ ...optional, choices: ['a', 'b', 7, 'two\nlines', { value: 'closed', disabled: true }] }),
  stored: ['a', 7, '7', 'two\nlines', 'closed', '', null],
  unfit: ['retired'],
  edit: (control) => control.selectOption('b'),
  edited: () => 'b'
})

const enumeration = () => ({
  schemas: nullable((z) => z.enum(['a', 'b']), () => v.picklist(['a', 'b']), "'a' | 'b'", () => Type.Union([Type.Literal('a'), Type.Literal('b')])),
  stored: ['a', null],
  unfit: ['retired'],
  edit: (control) => control.selectOption('b'),
  edited: () => 'b'
})

const code = (make, stored, chosen) => () => ({
  field: () => make(optional),
  stored: [...stored, '', null],
  unfit: ['Nowhere at all'],
  edit: (control) => control.selectOption(chosen),
  edited: () => chosen
})

// Some of these lists would not survive the way to the form and back.
const tags = () => ({
  field: () => field.transform(field.text(optional), {
    toForm: (tags) => tags.join(', '),
    toModel: (text) => text?.split(',').map((tag) => tag.trim()) ?? []
  }),
  schemas: nullable((z) => z.array(z.string()), () => v.array(v.string()), 'string[]', () => Type.Array(Type.String())),
  needsField: true,
  stored: [['a', 'b'], ['one, two'], [' padded '], [''], [], null],
  edit: typing('x,y'),
  edited: () => ['x', 'y']
})

const reference = () => ({
  field: () => field.transform(field.choice({ ...optional, choices: [1, 2, 3] }), {
    toForm: ({ id }) => id,
    toModel: async (id) => id && { id, loaded: true }
  }),
  stored: [{ id: 1, name: 'One' }, { id: 2 }, null],
  unfit: [{ id: 9 }],
  edit: (control) => control.selectOption('3'),
  edited: () => ({ id: 3, loaded: true })
})

const records = { choiceValue: ({ id }) => id, choiceLabel: ({ name }) => name }
const recordOf = (id) => ({ id, name: `Record ${id}` })

/** With no script, it takes a button to bring a form up to date. */
async function withoutScript (page, button) {
  if (await page.locator('turbo-live-form:defined').count() > 0) return
  const shown = await page.getAttribute('body', 'data-answer')
  await button.click()
  await page.locator(`body:not([data-answer="${shown}"])`).waitFor({ state: 'attached' })
}

const recordChoice = () => ({
  field: () => field.choice({ ...optional, ...records, label: async () => 'Computed', choices: async () => [1, 2, 3].map(recordOf) }),
  stored: [{ id: 1, name: 'As loaded' }, 2, '2', null],
  unfit: [recordOf(9), 9],
  edit: (control) => control.selectOption('3'),
  edited: (before) => before === null || typeof before === 'object' ? recordOf(3) : before.constructor(3)
})

const lookup = () => ({
  field: () => field.lookup({ ...optional, ...records, search: async (text) => [recordOf(Number(text))], find: async (id) => recordOf(Number(id)) }),
  stored: [{ id: 1, name: 'As loaded' }, null],
  async edit (box) {
    await box.fill('33')
    await withoutScript(box.page(), box.locator('..').getByRole('button'))
    await box.locator('..').getByText('Record 33').click()
  },
  edited: () => recordOf(33)
})

const dependent = () => ({
  field: () => field.group({
    parent: field.choice({ choices: ['a', 'b', 'c'] }),
    child: field.choice({ dependsOn: ['parent'], choices: async ({ data }) => [`${data.parent}1`, `${data.parent}2`] }),
    extra: field.text({ ...optional, dependsOn: ['parent'], when: ({ data }) => data.parent !== 'a' })
  }),
  stored: [{ parent: 'a', child: 'a2', extra: ' unseen ' }, { parent: 'b', child: 'b1', extra: 'one\r\ntwo' }],
  async edit (group) {
    await group.getByLabel('Parent').selectOption('c')
    await withoutScript(group.page(), group.page().getByRole('button', { name: 'Update' }))
    await group.getByLabel('Child').selectOption('c2')
  },
  edited: (before) => ({ ...before, parent: 'c', child: 'c2' })
})

const checkboxes = () => ({
  field: () => field.choice({ multiple: true, expanded: true, choices: ['a', 'b', 'c', { value: 'locked', disabled: true }] }),
  stored: [[], ['c', 'a'], ['locked', 'a'], null],
  edit: (control) => control.getByLabel('b', { exact: true }).check(),
  edited: (before) => [...before ?? [], 'b']
})

// These are never edited.
const file = () => ({ field: () => field.file(), stored: ['uploads/a.png', { path: 'a.png', size: 3 }] })
const hidden = () => ({ field: () => field.hidden(optional), stored: [7, 'a\nb', ' a ', null] })
const disabled = () => ({ ...transformed(), field: () => field.text({ disabled: true }), needsField: true, edit: undefined })

export const columns = [
  text(field.text),
  text(field.textarea),
  transformed,
  password,
  email,
  url,
  number,
  integer,
  money,
  percent,
  range,
  color,
  date,
  month,
  week,
  time,
  datetime,
  checkbox,
  choice,
  enumeration,
  code(field.country, ['FR', 'UK', 'XK'], 'JP'),
  code(field.language, ['fr', 'pt-BR', 'iw'], 'ja'),
  code(field.currency, ['EUR', 'DEM', 'usd'], 'JPY'),
  code(field.timeZone, ['UTC', 'Europe/Kyiv', 'Asia/Calcutta', 'US/Eastern'], 'Asia/Tokyo'),
  tags,
  reference,
  recordChoice,
  lookup,
  dependent,
  checkboxes,
  file,
  hidden,
  disabled
]

/** How each library describes an object, an array and a number. */
export const libraries = {
  zod4: { object: z.object, array: z.array, number: z.number },
  zod3: { object: z3.object, array: z3.array, number: z3.number },
  mini: { object: mini.object, array: mini.array, number: mini.number },
  valibot: { object: v.object, array: v.array, number: v.number },
  arktype: { object: type, array: (row) => row.array(), number: () => 'number' },
  typebox: { object: Type.Object, array: Type.Array, number: Type.Number }
}

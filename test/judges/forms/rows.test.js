// Two people change one list at random. However the saves fall, no row's text may end up on another row's record.
import { defineForm, field } from 'fastify-turbo'
import t from 'tap'
import { rounds } from '../../fuzz/rounds.js'
import { editing, withoutRow } from '../../plugin/forms/support.js'
import { seeded } from '../../support/random.js'

const definition = defineForm({ name: 'f', fields: { lines: field.collection(field.group({ item: field.text() })) } })
const keysOf = (body) => [...body.keys()].flatMap((name) => /^f\[lines\]\[(\d+)\]/.exec(name)?.[1] ?? [])
const itemName = (key) => `f[lines][${key}][item]`

// An item starts with a tag that no edit changes. A record that has been saved holds it in `owner` too, unseen by the form.
const tagOf = (item) => item.split(' ')[0]

for (const key of ['id', '_id', undefined]) {
  t.test(`rows stay with their records, ${key ? `by ${key}` : 'with no key'}`, async (t) => {
    const { int, pick, list, chance } = seeded(14)
    const order = { lines: [] }
    const { open, save } = await editing(t, definition, order)
    let last = 0
    const newItem = () => `tag${++last}`
    const stored = (line) => line.owner ? line : { ...line, ...key && { [key]: ++last }, owner: tagOf(line.item) }

    const byVisitor = [
      (body) => new URLSearchParams([...body, [itemName(1000 + ++last), newItem()]]),
      (body, row) => withoutRow(body, 'f[lines]', row),
      (body, row) => new URLSearchParams([...body].map(([name, text]) => [name, name === itemName(row) ? `${text} edited` : text])),
      (body, row) => new URLSearchParams([...body].sort(([name], [other]) => (other === itemName(row)) - (name === itemName(row))))
    ]
    const byOther = [
      () => order.lines.splice(int(0, order.lines.length), 0, stored({ item: newItem() })),
      () => order.lines.splice(int(0, order.lines.length), 1),
      () => order.lines.reverse()
    ]

    const faults = []
    const statuses = new Set()
    for (let round = 0; round < rounds(60); round++) {
      order.lines = list(0, 4, () => stored({ item: newItem() }))
      let body = await open()
      const seen = new Set()
      for (let step = 0; step < 6; step++) {
        for (const row of keysOf(body)) seen.add(tagOf(body.get(itemName(row))))
        body = pick(byVisitor)(body, pick(keysOf(body)))
        if (chance(0.4)) pick(byOther)()
        const typed = keysOf(body).map((row) => body.get(itemName(row)))
        for (const item of typed) seen.add(tagOf(item))
        const unseen = order.lines.filter(({ owner }) => !seen.has(owner))
        const before = JSON.stringify(order)
        const reply = await save(body)
        statuses.add(reply.status)

        const isSaved = reply.status === 303
        const items = order.lines.map(({ item }) => item)
        const checks = {
          'text on another record': order.lines.every(({ item, owner }) => !owner || owner === tagOf(item)),
          "someone else's row was lost": unseen.every((line) => order.lines.includes(line)),
          'the rows are not those of the page': !isSaved || String(items.filter((item) => typed.includes(item))) === String(typed),
          'a refused save changed the list': isSaved || JSON.stringify(order) === before,
          'typed text was lost': isSaved || typed.every((item) => [...reply.again().values()].includes(item))
        }
        for (const [fault, holds] of Object.entries(checks)) if (!holds) faults.push(`round ${round}, step ${step}: ${fault}`)
        order.lines = order.lines.map(stored)
        if (!isSaved) body = reply.again()
      }
    }
    t.same([faults.length, faults.slice(0, 3)], [0, []])
    t.same([...statuses].sort(), [303, 422])
  })
}

import { defineForm, field } from 'fastify-turbo'
import t from 'tap'
import { z } from 'zod'
import { editing } from '../support.js'

t.test('JSON can replace one kind of nothing with another, which a page cannot tell apart', async (t) => {
  const schema = z.object({
    done: z.boolean().nullable(),
    note: z.string().nullable(),
    days: z.array(z.enum(['Mon', 'Tue'])).nullable(),
    tags: z.array(z.string()).nullable()
  })
  const stored = { id: 1, done: null, note: '', days: null, tags: null }
  const task = { ...stored }
  const { open, save, json } = await editing(t, defineForm({ name: 'f', schema }), task)
  await save(await open())
  await json('PUT', stored)
  t.strictSame(task, stored)
  await json('PATCH', { done: false, note: null, days: [], tags: [] })
  t.strictSame(task, { id: 1, done: false, note: null, days: [], tags: [] })
})

t.test('JSON can put choices in another order, and a page keeps the stored one', async (t) => {
  const ranking = { picks: ['a', 'b'] }
  const picks = field.choice({ choices: ['a', 'b', 'c'], multiple: true })
  const { open, save, json } = await editing(t, defineForm({ name: 'f', fields: { picks } }), ranking)
  await json('PATCH', { picks: ['c', 'b', 'a'] })
  t.strictSame(ranking.picks, ['c', 'b', 'a'])
  await save(await open())
  t.strictSame(ranking.picks, ['c', 'b', 'a'])
})

t.test('a stored Date that comes back as JSON prints it is left alone', async (t) => {
  const due = new Date('2026-03-04T15:30Z')
  const task = { due }
  const { json } = await editing(t, defineForm({ name: 'f', schema: z.object({ due: z.date() }) }), task)
  t.equal((await json('PUT', task)).status, 303)
  t.equal(task.due, due)
  t.equal((await json('PUT', { due: '2026-03-05T15:30:00.000Z' })).status, 422, 'the time of another would be lost')
})

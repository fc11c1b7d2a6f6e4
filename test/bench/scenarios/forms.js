import assert from 'node:assert/strict'
import { costOf, takeTurns } from '../harness/rounds.js'

// Every tenth row is invalid, so the whole form comes back with its errors.
function submission (rows) {
  const body = new URLSearchParams()
  for (let row = 0; row < rows; row++) {
    body.append(`order[lines][${row}][product]`, `Product ${row}`)
    body.append(`order[lines][${row}][quantity]`, row % 10 === 0 ? '0' : '3')
    body.append(`order[lines][${row}][due]`, '2030-01-15')
  }
  return { method: 'POST', path: '/orders', headers: { 'content-type': 'application/x-www-form-urlencoded' }, body: String(body) }
}

async function checkedAnswer (origin, request, rows) {
  const body = await (await fetch(origin + request.path, request)).text()
  const shown = [...body.matchAll(/value="Product (\d+)"/g)].map((match) => Number(match[1]))
  assert.deepEqual(shown, [...Array(rows).keys()], 'the form does not show every row')
  assert.equal(body.match(/aria-invalid="true"/g)?.length, Math.ceil(rows / 10), 'the form does not mark each invalid row')
  return { status: 422, body }
}

/** The app's CPU time for one submission. Both sides handle the same number of rows in a round. */
export const forms = ({ many, few, rowsInRound, ...turns }) => takeTurns(turns, async (start) => {
  const load = await start('http-load', { connections: 1 })
  const side = async (rows) => {
    const app = await start('form-app')
    const request = submission(rows)
    const answer = await checkedAnswer(app.origin, request, rows)
    const requests = Math.ceil(rowsInRound / rows)
    return () => costOf(app.cpu, requests, () => load.send(app.origin, request, answer, requests))
  }
  return { ours: await side(many), theirs: await side(few) }
})

import { parse } from 'node:querystring'
import t from 'tap'
import { parseUsualBody } from '../../dist/plugin/forms/http/usual-body.js'
import { seeded } from '../support/random.js'
import { rounds } from './rounds.js'

t.test("a body is read as Node's own parser reads it, or left to that", async (t) => {
  const random = seeded(21)
  const pieces = ['a', 'b', '1', '__proto__', '&', '&', '=', '=', '+', ' ', '%5B', '%5d', '%2B', '%26', '%3D', '%25', '%C3%A9', 'é', '😀', '\ufeff']
  const broken = ['%', '%E9', '%zz']
  const differences = []
  const counts = { read: 0, left: 0 }
  for (let round = 0; round < rounds(5000); round++) {
    const text = random.text(random.chance(0.8) ? pieces : [...pieces, ...broken], 14)
    const fields = parseUsualBody(Buffer.from(text))
    counts[fields ? 'read' : 'left']++
    if (fields && JSON.stringify(fields) !== JSON.stringify(parse(text))) differences.push({ text, fields })
  }
  t.strictSame(differences.slice(0, 3), [])
  t.ok(counts.read > 4000 && counts.left > 100, JSON.stringify(counts))
  t.equal(parseUsualBody(Buffer.from('a=\xe9', 'latin1')), undefined)
})

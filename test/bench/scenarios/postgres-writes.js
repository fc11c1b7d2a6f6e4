import assert from 'node:assert/strict'
import { withEngine } from '../harness/engines.js'
import { clock, costOf, takeTurns } from '../harness/rounds.js'

const feed = { topic: 'bench/writes', size: 1024 }

const plainTable = 'CREATE TABLE plain (id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY, topic text, data text)'
const numbered = (table) => `SELECT sequence AS count FROM ${table}_head`

/**
 * The elapsed time for one write, on a Postgres whose commits wait for the disk. On every side two processes share the
 * publishers, each of whom awaits one write before the next.
 */
export const postgresWrites = ({ publishers, updates, ...turns }) =>
  withEngine('Postgres', { durable: true }, async (postgres) => {
    await postgres.run(plainTable)
    const width = publishers / 2

    return takeTurns(turns, async (start) => {
      const side = async (name, options, countSql, inRound = updates) => {
        const processes = await Promise.all([0, 1].map(() => start(name, options)))
        const write = (first) => Promise.all(processes.map((writer, half) =>
          writer.publishAtOnce(feed, first + half * inRound / 2, inRound / 2, width)))
        let written = 0
        return async () => {
          const cost = await costOf(clock, inRound, () => write(written))
          written += inRound
          const [{ count }] = await postgres.run(countSql)
          assert.equal(Number(count), written, 'Postgres does not have every write')
          return cost
        }
      }
      const workers = (table, count, inRound) => {
        const options = { writer: 'worker', transport: postgres.urlFor(table), count }
        return side('postgres-writers', options, numbered(table), inRound)
      }
      const inserts = { writer: 'insert', transport: postgres.url, count: width }

      return {
        ours: await side('embedded-hub', { transport: postgres.urlFor('nodes') }, numbered('nodes')),
        theirs: await side('postgres-writers', inserts, 'SELECT count(*) FROM plain'),
        workers: await workers('workers', 1),
        // These cannot gather their writes, and are slow enough for a shorter round.
        apart: await workers('apart', width, updates / 10)
      }
    })
  })

// Commits a broadcast, and dies before anything else can run.
import { createHelpers, stream } from 'fastify-turbo'
import pg from 'pg'

const { broadcast } = createHelpers()
const client = new pg.Client(process.env.DATABASE_URL)
await client.connect()
await client.query('BEGIN')
await broadcast('news', stream.append('list', process.argv[2]), { public: true, transaction: client })
if (process.argv[2] === 'committed') await client.query('COMMIT')
process.kill(process.pid, 'SIGKILL')

import { fileURLToPath } from 'node:url'
import { buildApp } from './app.js'

const app = await buildApp({
  database: process.env.DATABASE || fileURLToPath(new URL('data/board.db', import.meta.url)),
  debug: process.env.NODE_ENV !== 'production'
})
const url = await app.listen({ host: '127.0.0.1', port: Number(process.env.PORT || 3000) })
console.log(`The task board is at ${url} (open it in two windows)`)

for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => app.close())

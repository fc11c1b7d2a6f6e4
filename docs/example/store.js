import { mkdirSync } from 'node:fs'
import { dirname } from 'node:path'
import Database from 'libsql'

export function openStore (path) {
  mkdirSync(dirname(path), { recursive: true })
  const db = new Database(path)
  db.exec(`create table if not exists tasks (
    id integer primary key autoincrement, title text not null, dueDate text, priority text not null,
    tags text not null, votes integer not null default 0, fileName text, file blob)`)
  // Each write raises a task's version, by which a page tells the newer of two updates. An older file has none yet.
  const hasVersions = db.prepare('pragma table_info(tasks)').all().some(({ name }) => name === 'version')
  if (!hasVersions) db.exec('alter table tasks add column version integer not null default 1')

  const select = (where, ...values) => db.prepare(`select id, title, dueDate, priority, tags, votes, fileName, version from tasks ${where}`)
    .all(values).map((row) => ({ ...row, tags: JSON.parse(row.tags) }))
  const run = (sql, ...values) => db.prepare(sql).run(values)
  const find = (id) => select('where id = ?', id)[0]
  const columns = async ({ title, dueDate, priority, tags, attachment }) => [
    title,
    dueDate,
    priority,
    JSON.stringify(tags),
    attachment?.name ?? null,
    attachment && Buffer.from(await attachment.arrayBuffer())
  ]

  return {
    find,
    all: () => select('order by id'),
    file: (id) => Buffer.from(db.prepare('select file from tasks where id = ?').all([id])[0].file),
    async add (data) {
      const sql = 'insert into tasks (title, dueDate, priority, tags, fileName, file) values (?, ?, ?, ?, ?, ?)'
      return find(run(sql, ...await columns(data)).lastInsertRowid)
    },
    async update (id, data) {
      run(`update tasks set title = ?, dueDate = ?, priority = ?, tags = ?, version = version + 1,
        fileName = coalesce(?, fileName), file = coalesce(?, file) where id = ?`, ...await columns(data), id)
      return find(id)
    },
    vote: (id) => run('update tasks set votes = votes + 1, version = version + 1 where id = ?', id).changes > 0,
    remove: (id) => run('delete from tasks where id = ?', id),
    close: () => db.close()
  }
}

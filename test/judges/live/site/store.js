import { setTimeout as sleep } from 'node:timers/promises'

/**
 * A database whose questions and answers are each delayed at random, so that the answer to an earlier write can come
 * after that to a later one.
 */
export function delayedStore (random) {
  const tables = { task: new Map(), card: new Map(), note: new Map() }
  let lastId = 0
  let isCalm = false
  const trace = []

  const commands = {
    list: (kind, group) => [...tables[kind].values()]
      .filter((record) => record.group === group)
      .sort((a, b) => a.position - b.position || a.id - b.id),

    create (kind, group) {
      const id = ++lastId
      tables[kind].set(id, { id, group, version: 1, position: random.int(0, 20), title: `${kind} ${id}` })
      return tables[kind].get(id)
    },

    change (kind, id) {
      const record = tables[kind].get(id)
      if (record === undefined) return null
      const version = record.version + 1
      const position = random.chance(0.3) ? random.int(0, 20) : record.position
      tables[kind].set(id, { ...record, version, position, title: `${kind} ${id}, edit ${version}` })
      return tables[kind].get(id)
    },

    remove (kind, id) {
      const record = tables[kind].get(id) ?? null
      tables[kind].delete(id)
      return record
    }
  }

  const delay = () => sleep(isCalm ? 0 : random.pick([0, 0, 5, 20, 60, 250]))

  for (const kind of Object.keys(tables)) for (const group of [1, 1, 1, 2, 2, 2]) commands.create(kind, group)
  return {
    async run (command, ...args) {
      await delay()
      const answer = commands[command](...args)
      if (command !== 'list' && answer) trace.push({ at: Date.now(), text: `store ${command} ${args[0]}_${answer.id}@${answer.version}` })
      await delay()
      return answer
    },
    trace,
    ids: (kind) => [...tables[kind].keys()],
    calm () { isCalm = true }
  }
}

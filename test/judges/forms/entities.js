// Records that keep their state private, behind getTitle() and setTitle().
const states = new WeakMap()

/** Makes a class with accessors for these properties. Those that are `readOnly` have no setter. */
export function entityClass (names, readOnly) {
  class Entity {
    constructor (state = {}) {
      states.set(this, state)
    }
  }
  for (const name of [...names, ...readOnly]) {
    const capitalized = name[0].toUpperCase() + name.slice(1)
    Entity.prototype[`get${capitalized}`] = function () { return states.get(this)[name] }
    if (names.includes(name)) Entity.prototype[`set${capitalized}`] = function (value) { states.get(this)[name] = value }
  }
  return Entity
}

/** A plain copy of all that a record holds. It differs if an entity is replaced, or gains a property beside its state. */
export function contentsOf (record) {
  if (Array.isArray(record)) return record.map(contentsOf)
  if (states.has(record)) return { ...contentsOf(states.get(record)), besideState: Object.keys(record) }
  if (record?.constructor !== Object) return structuredClone(record)
  return Object.fromEntries(Object.entries(record).map(([name, value]) => [name, contentsOf(value)]))
}

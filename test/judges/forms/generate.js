import { defineForm, field } from 'fastify-turbo'
import { columns, libraries } from './columns.js'
import { entityClass } from './entities.js'

const mapValues = (object, change) => Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value, key)]))

/**
 * Makes up a definition and a record for it. `cells` lists the record's values, each with its `path` and `column`;
 * `lists` has the paths of its collections.
 */
export function generate ({ int, pick, list, chance }) {
  const libraryName = chance() ? pick(Object.keys(libraries)) : undefined
  const library = libraries[libraryName]
  const hasOnly = library !== undefined && chance()
  const locale = pick([undefined, 'de', 'fr', 'en-IN'])
  const available = columns
    .map((column) => column({ comma: locale === 'de' || locale === 'fr' }))
    .filter((column) => library ? column.schemas?.[libraryName] : column.field)
  const cells = []
  const lists = []
  let lastId = 100

  function anyColumn () {
    const column = pick(available)
    return {
      field: !library || column.needsField ? column.field() : chance(0.2) ? field.guess({ help: 'Guessed' }) : undefined,
      schema: library && column.schemas[libraryName](),
      make (path) {
        const unfit = column.unfit !== undefined && chance(0.25)
        cells.push({ path, column, unfit })
        return structuredClone(pick(unfit ? column.unfit : column.stored))
      }
    }
  }

  // Every object also has an id, perhaps, and a property that the form knows nothing of, though its schema may.
  function anyObject (depth, size) {
    const parts = Object.fromEntries(list(size, size, (index) => [`p${index}`, anyPart(depth)]))
    const fields = Object.fromEntries(Object.entries(parts).filter(([, part]) => part.field).map(([name, part]) => [name, part.field]))
    const key = pick(['id', '_id', undefined])
    const Entity = chance(0.4) ? entityClass(Object.keys(parts), key ? [key, 'unseen'] : ['unseen']) : undefined
    const dataClass = Entity && pick([undefined, Entity, () => new Entity()])
    return {
      fields,
      dataClass,
      field: field.group(fields, { dataClass }),
      schema: library?.object({ ...mapValues(parts, (part) => part.schema), ...hasOnly && { unseen: library.number() } }),
      only: Object.entries(parts).flatMap(([name, part]) => part.only?.map((path) => `${name}.${path}`) ?? name),
      make (path) {
        const state = {
          ...key && { [key]: lastId-- },
          unseen: `secret ${int(0, 1e6)}`,
          ...mapValues(parts, (part, name) => part.make([...path, name]))
        }
        return Entity ? new Entity(state) : state
      }
    }
  }

  function anyList (depth) {
    const row = anyObject(depth, int(1, 3))
    return {
      field: field.collection(row.field),
      schema: library?.array(row.schema),
      only: row.only,
      make (path) {
        const rows = list(0, 3, (index) => row.make([...path, index]))
        if (rows.length > 0) lists.push(path)
        return rows
      }
    }
  }

  function anyPart (depth) {
    if (depth >= 2 || chance(0.75)) return anyColumn()
    return chance(0.6) ? anyList(depth + 1) : anyObject(depth + 1, int(1, 3))
  }

  const root = anyObject(0, int(4, 8))
  const fields = { ...root.fields, save: field.submit() }
  const only = hasOnly ? root.only : undefined
  const live = chance()
  return {
    about: `${libraryName ?? 'declared'}, ${locale ?? 'no locale'}`,
    define: () => defineForm({ name: 'f', live, locale, schema: root.schema, only, dataClass: root.dataClass, fields }),
    record: root.make([]),
    cells,
    lists
  }
}

export function copyEach<Schema> (members: Record<string, Schema>, copy: (schema: Schema) => Schema): typeof members {
  return Object.fromEntries(Object.entries(members).map(([name, schema]) => [name, copy(schema)]))
}

/** Makes each schema's copy once, which also lets a schema hold itself. */
export function once<Schema extends object> (copy: (schema: Schema) => Schema): (schema: Schema) => Schema {
  const copies = new WeakMap<Schema, Schema>()
  return (schema) => {
    if (!copies.has(schema)) copies.set(schema, copy(schema))
    return copies.get(schema)!
  }
}

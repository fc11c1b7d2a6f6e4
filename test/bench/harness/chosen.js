/** The members of `all` that the command line names, or every one if it names none. */
export function chosen (all, names) {
  const unknown = names.find((name) => !Object.hasOwn(all, name))
  if (unknown !== undefined) throw new Error(`There is no "${unknown}"; choose from ${Object.keys(all).join(', ')}`)
  return names.length === 0 ? Object.values(all) : names.map((name) => all[name])
}

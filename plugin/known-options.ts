/** Refuses a misspelt option, which would otherwise do nothing in silence. */
export function assertKnownOptions (owner: string, options: object, known: readonly string[]): void {
  if (typeof options !== 'object' || options === null) {
    throw new TypeError(`The options of ${owner} must be an object, not ${options === null ? 'null' : typeof options}`)
  }
  for (const name in options) {
    if (!known.includes(name)) {
      throw new TypeError(`${owner} has no option "${name}"; its options are ${known.join(', ')}`)
    }
  }
}

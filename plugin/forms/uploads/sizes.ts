/** Reads an option that is a size. */
export function bytes (size: number | string, option = 'The maxSize of field.file()'): number {
  const [, amount, prefix = '', binary] = /^(\d+(?:\.\d+)?)\s*(?:([kmg])(i)?)?b?$/i.exec(String(size).trim()) ?? []
  if (amount === undefined) {
    throw new TypeError(`${option} is a number of bytes, or text such as "2 MB"; it got ${JSON.stringify(size)}`)
  }
  return Math.round(Number(amount) * (binary ? 1024 : 1000) ** ['', 'k', 'm', 'g'].indexOf(prefix.toLowerCase()))
}

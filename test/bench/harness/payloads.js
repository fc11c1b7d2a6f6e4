const sentence = 'Ship the release notes, then tell the team. '

/** The text inside a numbered stream, which makes its markup `size` bytes long. */
export function numberedText (number, size) {
  return `${number} `.padEnd(size - wrap('').length, sentence)
}

/** The markup of a stream that carries its own number, so that a receiver can tell a loss or a swap. */
export const numberedStream = (number, size) => wrap(numberedText(number, size))

/** The numbers of the streams in some markup. */
export const numbersIn = (markup) => [...markup.matchAll(/<template>(\d+) /g)].map((match) => Number(match[1]))

const wrap = (text) => `<turbo-stream action="append" target="log"><template>${text}</template></turbo-stream>`

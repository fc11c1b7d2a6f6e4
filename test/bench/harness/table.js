const figure = (value) => Number(value.toPrecision(3)).toLocaleString('en-US')
const times = (value) => value.toFixed(value < 10 ? 2 : 1)
const line = (cells) => `| ${cells.join(' | ')} |`

const units = {
  time: (value) => value < 1000 ? `${figure(value)} µs` : `${figure(value / 1000)} ms`,
  bytes: (value) => `${figure(value / 1000)} KB`
}

export function quantile (values, share) {
  const sorted = values.toSorted((a, b) => a - b)
  const place = (sorted.length - 1) * share
  const below = sorted[Math.floor(place)]
  return below + (sorted[Math.ceil(place)] - below) * (place % 1)
}

export const tableHead = `${line(['Work', 'Cost', 'Beside', 'Its cost', 'Ratio (quartiles)', 'Target'])}\n${'|---'.repeat(6)}|`

const verdict = (holds) => holds ? 'met' : '**missed**'

/**
 * One line of Markdown. With `atLeast` the ratio is how many times better our side is; without, how much dearer.
 * `atMostMore` is a target for the difference, and not for the ratio.
 */
export function tableRow (row, samples) {
  const { work, beside, ours = 'ours', theirs = 'theirs', unit = 'time', atMost, atLeast, atMostMore, better = 'cheaper' } = row
  const cost = (side) => units[unit](quantile(samples.map((sample) => sample[side]), 0.5))
  const ratios = samples.map((sample) => atLeast ? sample[theirs] / sample[ours] : sample[ours] / sample[theirs])
  const [low, median, high] = [0.25, 0.5, 0.75].map((share) => quantile(ratios, share))
  const difference = quantile(samples.map((sample) => sample[ours] - sample[theirs]), 0.5)
  let target = 'none'
  if (atLeast) target = `at least ${atLeast}x: ${verdict(median >= atLeast)}`
  if (atMost) target = `at most ${atMost}x: ${verdict(median <= atMost)}`
  if (atMostMore) target = `at most ${units[unit](atMostMore)} more: ${verdict(difference <= atMostMore)}`
  const spread = samples.length > 1 ? ` (${times(low)}–${times(high)})` : ''
  const ratio = `${times(median)}x${atLeast ? ` ${better}` : ''}${spread}`
  return line([work, cost(ours), beside, cost(theirs), ratio, target])
}

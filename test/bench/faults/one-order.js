/** Takes the numbers that each subscriber got, and throws unless all are in the order of one who got every update. */
export function assertOneOrder (arrivals) {
  const whole = arrivals.reduce((longest, numbers) => numbers.length > longest.length ? numbers : longest)
  const places = new Map(whole.map((number, place) => [number, place]))

  for (const [subscriber, numbers] of arrivals.entries()) {
    for (const [index, number] of numbers.entries()) {
      if (!places.has(number)) throw new Error('No subscriber got every update, so there is no order to compare with')
      const previous = numbers[index - 1]
      if (index > 0 && places.get(number) < places.get(previous)) {
        throw new Error(`Subscriber ${subscriber} got update ${number} after ${previous}, and another got it before`)
      }
    }
  }
}

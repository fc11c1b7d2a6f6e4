// Who publishes what and who may read it follow from a number alone, so each subscriber knows what must come next.

const rooms = 16

/** Publishers take turns at blocks of this many numbers. The last update of a block is for everyone. */
export const blockSize = 50

/** A third of the updates that are not for everyone are private, and some have an alternate topic. */
export function updateNumbered (number) {
  const mixed = Math.imul(number + 1, 0x9e3779b1) >>> 8
  const isForAll = number % blockSize === blockSize - 1
  const topics = isForAll ? ['/all'] : [`/rooms/${mixed % rooms}`]
  if (!isForAll && mixed % 7 === 0) topics.push(`/rooms/${(mixed + 1) % rooms}`)
  // Several lines and characters of several bytes, so that a cut can fall inside either.
  return { topics, private: !isForAll && mixed % 3 === 0, data: `${number}\n${'é✓ '.repeat(mixed % 40)}\nend` }
}

const selects = (selectors, topics) => selectors.some((selector) => topics.some((topic) =>
  selector === '*' || selector === topic || (selector === '/rooms/{id}' && topic.startsWith('/rooms/'))))

/** What one subscriber asks for and is granted. With no grants it is anonymous. */
export function subscriberNumbered (number) {
  const [first, second] = [number, number + 1].map((room) => `/rooms/${room % rooms}`)
  const topics = number % 20 === 0 ? ['*'] : number % 20 === 1 ? ['/rooms/{id}', first, '/all'] : [first, second, '/all']
  const grants = [[first], [], [first, second], ['/rooms/{id}'], ['/elsewhere'], [second], ['*']][number % 7]
  return {
    topics,
    grants,
    wants: (update) => selects(topics, update.topics),
    mayRead: (update) => !update.private || selects(grants, update.topics)
  }
}

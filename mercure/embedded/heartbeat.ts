// A heartbeat is a comment, as on the official hub. One that also holds an id keeps a quiet subscriber's cursor inside
// the history, but stock clients ignore an id with no data or report it as an empty message. So it must be asked for.

/** What a subscriber adds to its query to have the hub's position in each heartbeat. Other hubs ignore it. */
export const cursorRequest = 'heartbeat=cursor'

export const asksForCursors = (query: URLSearchParams): boolean => query.get('heartbeat') === 'cursor'

export const comment = Buffer.from(':\n')

export const commentWithCursor = (position: string): Buffer => Buffer.from(`:\nid: ${position}\n\n`)

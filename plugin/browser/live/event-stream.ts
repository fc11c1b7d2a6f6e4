/** Hears of each block of an event stream. One that only moves the cursor has no data. */
export type OnEvent = (id: string | undefined, data: string | undefined) => void

/** Gives a function that takes an event stream's text, cut anywhere. */
export function eventStreamReader (onEvent: OnEvent): (text: string) => void {
  let line = ''
  let afterReturn = false
  let id: string | undefined
  let data: string | undefined

  return (text) => {
    const pieces = text.slice(afterReturn && text[0] === '\n' ? 1 : 0).split(/\r\n?|\n/)
    if (text) afterReturn = text.endsWith('\r')
    const rest = pieces.pop()!
    for (const piece of pieces) {
      const [, field, value] = /^([^:]*):? ?(.*)/s.exec(line += piece)!
      if (line === '') {
        onEvent(id, data)
        id = data = undefined
      } else if (field === 'data') {
        data = data === undefined ? value : `${data}\n${value}`
      } else if (field === 'id') {
        id = value
      }
      line = ''
    }
    line += rest
  }
}

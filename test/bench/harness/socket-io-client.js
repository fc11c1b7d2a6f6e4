// As little of socket.io's protocol as a listener needs. Its own client does more for each message than the reader of
// event streams does, and with thousands in one process that would count as the server's latency.
import WebSocket from 'ws'

const packets = { open: '0', ping: '2', pong: '3', connect: '40', event: '42' }

/** Joins a room on a WebSocket of its own, and gives that once the server has taken it in. */
export const openSocketIo = (url, room, onEvent) => new Promise((resolve, reject) => {
  const socket = new WebSocket(`${url}/socket.io/?EIO=4&transport=websocket`, { perMessageDeflate: false })
  socket.on('error', reject).on('close', () => reject(new Error('socket.io ended a connection')))
  socket.on('message', (bytes) => {
    const text = bytes.toString()
    if (text.startsWith(packets.event)) {
      const [, data] = JSON.parse(text.slice(packets.event.length))
      onEvent({ data })
    } else if (text.startsWith(packets.connect)) {
      const { pid } = JSON.parse(text.slice(packets.connect.length))
      if (pid) resolve(socket)
      else reject(new Error('socket.io gave no private id, so its connection state recovery is off'))
    } else if (text.startsWith(packets.open)) {
      socket.send(packets.connect + JSON.stringify({ room }))
    } else if (text === packets.ping) {
      socket.send(packets.pong)
    }
  })
})

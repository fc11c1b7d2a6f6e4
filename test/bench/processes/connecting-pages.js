// Opens many connections to a server, each as its own client would, and closes them when asked.
import { inParallel } from '../harness/in-parallel.js'
import { connectPage, loadPage } from '../harness/page-client.js'
import { openSocketIo } from '../harness/socket-io-client.js'

export default async function ({ url, kind, count }) {
  const closers = []
  const pages = []
  if (kind !== 'socket.io') await inParallel(count, 32, async (index) => { pages[index] = await loadPage(url, `user${index}`) })

  async function connect (index) {
    if (kind === 'socket.io') {
      const socket = await openSocketIo(url, 'board', () => {})
      return () => socket.terminate()
    }
    const { stream } = await connectPage(pages[index])
    return () => stream.destroy()
  }

  return {
    connect: () => inParallel(count, 32, async (index) => closers.push(await connect(index))),
    close: () => closers.splice(0).forEach((close) => close())
  }
}

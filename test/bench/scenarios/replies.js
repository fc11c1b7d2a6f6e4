import { costOf, takeTurns } from '../harness/rounds.js'

const streams = {
  request: {
    method: 'POST',
    path: '/tasks/7',
    headers: { accept: 'text/vnd.turbo-stream.html, text/html, application/xhtml+xml' }
  },
  body: '<turbo-stream action="append" target="tasks"><template><li id="task_7" class="open"><a href="/tasks/7">Write docs &amp; ship</a></li></template></turbo-stream>' +
    '<turbo-stream action="replace" target="summary"><template><ul id="summary"><li>Today: 3</li><li>This week: 8</li><li>Later: 1</li></ul></template></turbo-stream>' +
    '<turbo-stream action="update" target="count"><template>3 open</template></turbo-stream>'
}

const json = {
  request: { path: '/tasks/7', headers: { accept: 'application/json' } },
  body: '{"id":7,"title":"Write docs & ship","done":false}'
}

const cpuOfReply = ({ request, body }, plugin) => ({ requests, ...turns }) => takeTurns(turns, async (start) => {
  const load = await start('http-load', { connections: 32 })
  const side = async (options) => {
    const app = await start('reply-app', options)
    return () => costOf(app.cpu, requests, () => load.send(app.origin, request, { status: 200, body }, requests))
  }
  const [ours, theirs] = await Promise.all([side({ plugin }), side({ plugin: false })])
  return { ours, theirs }
})

export const streamReply = cpuOfReply(streams, true)
export const jsonReply = cpuOfReply(json, true)
/** Both sides are the same, so whatever differs is the machine's doing. */
export const noise = cpuOfReply(json, false)

import { stream } from 'fastify-turbo'
import { assertFrame, assertNoFrame, assertNoStream, assertStream } from 'fastify-turbo/testing'
import t from 'tap'

class Task { id = 7 }

const page = `<!doctype html><html><body>
  <TURBO-FRAME id='task_7' target="_top"><b>Salt &amp;\n pepper</b><turbo-frame id="notes" src="/notes?a=1&amp;b=2" loading=lazy></turbo-frame></TURBO-FRAME>
  <!-- <turbo-frame id="comment"></turbo-frame> --><template><turbo-frame id="inert"></turbo-frame></template></body></html>`

t.test('assertFrame() finds a frame by its id, its record or a description', async (t) => {
  for (const expected of ['task_7', /^task/, new Task(), { id: new Task() }, { target: '_top', text: 'Salt & pepper', html: '<b>' }]) {
    t.same(assertFrame({ body: page }, expected).map(({ id }) => id), ['task_7'])
  }
  t.strictSame(assertFrame(page, { src: /notes/, count: 1 }), [{ id: 'notes', src: '/notes?a=1&b=2', loading: 'lazy', target: undefined, html: '' }])
  t.equal(assertFrame(page).length, 2)
})

t.test('a failure says which frames there were', async (t) => {
  for (const expected of ['comment', 'inert', 'task', { id: 'notes', loading: 'eager' }]) {
    t.throws(() => assertFrame({ statusCode: 200, body: page }, expected), { name: 'AssertionError', message: /^Expected a frame like .*\nThe response \(200\) holds:\n {2}<turbo-frame id="task_7"/ })
    t.doesNotThrow(() => assertNoFrame(page, expected))
  }
  t.throws(() => assertFrame(page, { count: 3 }), /Expected 3 frames, and found 2/)
  t.throws(() => assertFrame('<p>Sign in</p>'), /holds no frames: <p>Sign in/)
  t.throws(() => assertNoFrame(page, new Task()), /Expected no frame like { id: 'task_7' }, and found 1/)
})

t.test('a description that would fit anything by mistake is refused', async (t) => {
  for (const expected of [{ id: undefined }, { id: 7 }, { action: 'append' }, null, 7]) {
    t.throws(() => assertFrame(page, expected), TypeError)
    t.throws(() => assertNoFrame(page, expected), TypeError)
  }
})

t.test("a record describes a stream's target too", async (t) => {
  const markup = String(stream.remove('task_7'))
  t.equal(assertStream(markup, { target: new Task() }).length, 1)
  t.throws(() => assertNoStream(markup, { target: new Task() }), /target: 'task_7'/)
})

import { createHelpers, html, partial, stream } from 'fastify-turbo'
import t from 'tap'
import { elements } from '../../support/replies.js'

const { renderStreams } = createHelpers()
const parsed = async (streams) => elements(await renderStreams(streams))

t.test('each action gives the element that Turbo expects', async (t) => {
  for (const action of ['append', 'prepend', 'replace', 'update', 'before', 'after']) {
    t.same(await parsed(stream[action]('a', html`<b>x</b>`)), [{ action, target: 'a', inner: '<b>x</b>' }])
  }
  const cases = [
    [stream.remove({ all: 'li[data-x="1"] > b' }), { action: 'remove', targets: 'li[data-x="1"] > b' }],
    [stream.update('a', 0, { morph: true }), { action: 'update', target: 'a', method: 'morph', inner: '0' }],
    [stream.update('a', null), { action: 'update', target: 'a', inner: '' }],
    [stream.refresh(), { action: 'refresh' }],
    [stream.refresh({ method: 'morph', scroll: 'preserve' }), { action: 'refresh', method: 'morph', scroll: 'preserve' }],
    [stream.action('log', { attributes: { level: 1, loud: true, quiet: false } }), { action: 'log', level: '1', loud: '' }],
    [stream.action('toast', { target: 'a', content: '<' }), { action: 'toast', target: 'a', inner: '&lt;' }]
  ]
  for (const [value, element] of cases) t.same(await parsed(value), [element])
})

t.test('a target is one attribute that holds exactly its text', async (t) => {
  t.same(await parsed(stream.remove('a"><script>')), [{ action: 'remove', target: 'a"><script>' }])
})

t.test('a string is shown as text', async (t) => {
  t.match(await parsed(stream.append('a', '</template><b>')), [{ inner: '&lt;/template&gt;&lt;b&gt;' }])
})

t.test('text cut in the middle of an emoji is rendered with U+FFFD', async (t) => {
  t.match(await renderStreams(stream.update('a', 'ok 😀'.slice(0, 4))), '<template>ok \uFFFD</template>')
})

t.test('lists nest, and what is absent is skipped', async (t) => {
  const list = [false, [stream.remove('a'), null, [stream.remove('b')]], undefined, 0]
  t.same((await parsed(list)).map(({ target }) => target), ['a', 'b'])
})

t.test('a mistake is a TypeError that names the cause', async (t) => {
  const mistakes = [
    [() => stream.action('x', { attributes: { 'x onload': 1 } }), '"x onload" is not an attribute name'],
    [() => stream.remove('a', { attributes: { Target: 'b' } }), 'sets the attribute "Target" itself'],
    [() => stream.remove('#a'), '{ all: "#a" }'],
    [() => stream.remove('.a'), '{ all: ".a" }'],
    [() => stream.remove(7), 'it got 7'],
    [() => stream.remove(''), 'needs a target'],
    [() => stream.append(undefined, 'x'), 'it got undefined'],
    [() => stream.append('a', { id: 1 }), 'it got an object'],
    [() => stream.append('a', Promise.resolve('x')), 'await it first'],
    [() => stream.append('a', [partial('x')]), 'one partial'],
    [() => stream.append('a', 'x', { morph: true }), 'no option "morph"'],
    [() => stream.refresh({ scroll: 'keep' }), 'preserve or reset, not "keep"'],
    [() => stream.refresh({ requestId: '1' }), 'no option "requestId"'],
    [() => stream.action(''), 'name of an action'],
    [() => stream.flashes({ partial: partial('x') }), 'name of a template'],
    [() => partial(), 'name of a template'],
    [() => partial('row', Promise.resolve({})), 'any promise awaited']
  ]
  for (const [make, message] of mistakes) t.throws(make, { name: 'TypeError', message })
  await t.rejects(renderStreams('<turbo-stream>'), { name: 'TypeError', message: 'Expected streams' })
})

t.test("one visitor's flashes cannot be rendered for others", async (t) => {
  await t.rejects(renderStreams(stream.flashes()), { code: 'TURBO_FLASHES_WITHOUT_REPLY' })
})

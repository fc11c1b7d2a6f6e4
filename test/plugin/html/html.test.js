import { createHelpers, domId, html, partial, raw } from 'fastify-turbo'
import { parseFragment } from 'parse5'
import t from 'tap'
import { folder } from '../../support/app.js'
import { seeded } from '../../support/random.js'

const pieces = ['<', '>', '&', '"', "'", '&amp;', '</script>', '<!--', '</template>', '\\', '\n', '\u2028', ' ', 'é', '😀', 'a']

t.test('any text in the html tag is read back as that text, in content and in attributes', async (t) => {
  const random = seeded(1)
  for (const text of random.list(200, 200, () => random.text(pieces, 8, 1))) {
    const [element, ...rest] = parseFragment(String(html`<b title="${text}" lang='${text}'>${text}</b>`)).childNodes
    t.same([rest, element.attrs.map(({ value }) => value), element.childNodes[0].value], [[], [text, text], text])
  }
})

t.test('the html tag nests markup and lists, keeps 0 and drops what is absent', async (t) => {
  t.equal(String(html`${[html`<i></i>`, '<', [raw('<br>')]]}${0}${null}${undefined}${false}`), '<i></i>&lt;<br>0')
})

t.test('the html tag refuses what it could only print as nonsense', async (t) => {
  t.throws(() => html('<b>'), /html is a template tag/)
  t.throws(() => html`${Promise.resolve()}`, /await it first/)
  t.throws(() => html`<ul>${partial('row')}</ul>`, /partial\('row'\) is the whole content/)
})

t.test('json() gives the same value back and cannot end its script', async (t) => {
  const { render } = createHelpers({ views: folder(t, { 'page.eta': '<script><%~ json(it.value) %></script>' }) })
  const random = seeded(2)
  for (const value of random.list(100, 100, () => ({ [random.text(pieces, 3)]: random.text(pieces, 8) }))) {
    const nodes = parseFragment(await render('page', { value })).childNodes
    t.same(nodes.map((script) => JSON.parse(script.childNodes[0].value)), [value])
  }
  t.equal(await render('page', {}), '<script>null</script>')
})

t.test('domId() names a record the same way however it is given', async (t) => {
  class HTMLBlogPost { id = 7 }
  const objectId = { toHexString () {}, toString: () => '65f0' }
  const cases = [
    [[new HTMLBlogPost()], 'html_blog_post_7'],
    [[new HTMLBlogPost(), 'edit'], 'edit_html_blog_post_7'],
    [['task', { id: 0 }], 'task_0'],
    [['task', 7n, 'edit'], 'edit_task_7'],
    [['task', {}], 'new_task'],
    [['task', objectId], 'task_65f0'],
    [['task', { id: objectId }], 'task_65f0'],
    [['tag', 'a b'], 'tag_a%20b'],
    [['tag', 'a%20b'], 'tag_a%2520b']
  ]
  for (const [args, id] of cases) t.equal(domId(...args), id)
  for (const record of [{ id: 7 }, null, 7]) t.throws(() => domId(record), /name it: domId\('task', task\)/)
})

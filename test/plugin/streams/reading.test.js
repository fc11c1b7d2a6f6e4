import { setImmediate as nextTurn } from 'node:timers/promises'
import { createHelpers, html, partial, raw, stream } from 'fastify-turbo'
import { parseStreams } from 'fastify-turbo/testing'
import t from 'tap'
import { folder, until } from '../../support/app.js'
import { seeded } from '../../support/random.js'
import { elements } from '../../support/replies.js'

const { renderStreams } = createHelpers()
const removal = '<turbo-stream action="remove" target="a"></turbo-stream>'
const update = (content) => `<turbo-stream action="update" target="a"><template>${content}</template></turbo-stream>`

const warnings = []
process.removeAllListeners('warning').on('warning', (warning) => warnings.push(warning))

t.test('a stream is read however its tags are written', async (t) => {
  for (const [written, expected] of [
    [`\uFEFF\r\n<!-- ${update('no')} -->\n  ${removal}\n<!-->\n`, removal],
    ["<TURBO-STREAM\n  ACTION='remove'\tTarget = a ></Turbo-Stream\n>", removal],
    ['<turbo-stream action="remove" target="a" target="b"><!-- nothing --></turbo-stream>', removal],
    [`<turbo-stream action="remove" target="a" />${update('x')}`, removal + update('x')],
    ['<turbo-stream action="remove" target="a"/></turbo-stream>', removal],
    ['<turbo-stream action="update" target="a">\n <!-- c -->\n <TEMPLATE> x </TEMPLATE>\n</turbo-stream>', update(' x ')],
    ['<turbo-stream action=remove targets=\'ul > [a="&amp;"]\' loud></turbo-stream>', '<turbo-stream action="remove" targets="ul &gt; [a=&quot;&amp;&quot;]" loud=""></turbo-stream>'],
    [`${removal},${removal},\n`, removal + removal]
  ]) t.equal(await renderStreams(raw(written)), expected, written)
  await nextTurn()
  t.same(warnings, [])
})

t.test('content arrives as it was written, whatever in it looks like the end of its stream', async (t) => {
  for (const content of [
    '<template><template>x</template></template>',
    update(removal),
    '<!-- </template></turbo-stream> -->',
    '<a title="</template>" data-action=\'click->a#b\'>1 < 2 > 0</a>',
    '<script>const end = "</template>"</script><style>/* <template> */</style>',
    '<TEXTAREA></template></textarea >',
    '<svg><title/><style/></svg>',
    '<tr><td>$& $1</td></tr>\r\n'
  ]) t.equal(await renderStreams(raw(update(content) + removal)), update(content) + removal, content)
})

t.test('an HTML parser finds the same streams before and after, in any mix of such pieces', async (t) => {
  const random = seeded(15)
  const pieces = ['<template>', '</template>', '<!--', '-->', '<b title="', '"', "'", '>', '<', '</', '<textarea>', '</textarea>', '<p ', '=', '/', 'x', ' ', removal]
  let taken = 0
  for (const content of random.list(3000, 3000, () => random.text(pieces, 6))) {
    const written = update(content) + removal
    const sent = await renderStreams(raw(written)).catch((error) => {
      if (error.code !== 'TURBO_MALFORMED_STREAM') throw error
    })
    if (sent === undefined) continue
    taken++
    if (JSON.stringify(parseStreams(sent)) !== JSON.stringify(parseStreams(written)) || elements(sent).length !== 2) t.fail(written)
  }
  t.ok(taken > 1000 && taken < 3000, `${taken} were taken`)
})

t.test('a template that renders nothing is no streams', async (t) => {
  for (const written of ['', '\uFEFF \n', '<!-- none -->']) t.equal(await renderStreams([raw(written), stream.remove('a')]), removal)
})

t.test('a stream whose condition fails leaves nothing behind', async (t) => {
  const maybe = "<%~ it.condition && stream.remove('a') %>"
  const views = folder(t, { 'alone.eta': maybe, 'among.eta': `${maybe}\n${maybe}${removal}${maybe}` })
  const { renderStreams } = createHelpers({ views })
  for (const condition of [false, 0, null, undefined]) {
    t.equal(await renderStreams(partial('alone', { condition })), '')
    t.equal(await renderStreams(partial('among', { condition })), removal)
  }
  t.equal(await renderStreams(partial('alone', { condition: true })), removal)
  await nextTurn()
  t.strictSame(warnings.filter(({ message }) => message.includes("partial('among')")), [])
  await t.rejects(renderStreams(raw('false alarm')), { code: 'TURBO_NOT_STREAMS' })
})

t.test('markup with no stream in it is refused, and a plain string stays text', async (t) => {
  for (const markup of [html`<li>Row</li>`, raw('Saved'), raw(`<template>${removal}</template>`)]) {
    await t.rejects(renderStreams(markup), { code: 'TURBO_NOT_STREAMS', message: /holds no <turbo-stream>.*stream\.update/ })
  }
  await t.rejects(renderStreams(html`${removal}`), { code: 'TURBO_NOT_STREAMS', message: 'escaped' })
  await t.rejects(renderStreams([removal]), { name: 'TypeError', message: /plain string is text.*raw\(markup\)/ })
})

t.test('a stream that Turbo could not apply is refused with its line, and without its content', async (t) => {
  for (const [written, message] of [
    ['<turbo-stream target="secret"></turbo-stream>', 'has no action'],
    ['<turbo-stream action="remove" target="secret">', 'end it with </turbo-stream>'],
    [`<turbo-stream action="remove" target="secret">${removal}`, 'end it with </turbo-stream>'],
    ['<turbo-stream action="update" target="a"><li>secret</li></turbo-stream>', 'in one <template>'],
    ['<turbo-stream action="update" target="a">secret</turbo-stream>', 'in one <template>'],
    ['<turbo-stream action="update" target="a">secret<template></template></turbo-stream>', 'in one <template>'],
    ['<turbo-stream action="update" target="a"><template>secret</turbo-stream>', 'end it with </template>'],
    [update('<!-- secret'), 'never closed'],
    [update('<textarea>secret'), 'never closed'],
    [update('<a href="secret>'), 'never closed']
  ]) {
    const error = await renderStreams(raw(`${removal}\n${written}`)).catch((error) => error)
    t.match(error, { code: 'TURBO_MALFORMED_STREAM', message }, written)
    t.match(error.message, /^On line 2 (?!.*secret)/)
  }
})

t.test('what lies outside the streams is left out, and each template is reported once', async (t) => {
  const { renderStreams } = createHelpers({
    views: folder(t, {
      'layout.eta': '<html><%~ it.body %></html>',
      'laid-out.eta': `<% layout('layout') %>${removal}`,
      'wrapped.eta': `<!doctype html><html><body>${removal}</body></html>`,
      'chatty.eta': `${removal}\n\n<%= stream.remove('b') %>`
    })
  })
  warnings.length = 0
  for (const name of ['laid-out', 'wrapped', 'wrapped', 'chatty']) t.equal(await renderStreams(partial(name)), removal, name)
  await until(() => warnings.some(({ message }) => message.includes('chatty')))
  const reported = warnings.filter(({ message }) => message.includes('partial')).map(({ code, message }) => `${code} ${message}`)
  t.match(reported.join('\n'), /^TURBO_STRAY_MARKUP Line 1 .*'wrapped'.*\nTURBO_STRAY_MARKUP Line 3 .*'chatty'.*print it with <%~.*$/)
})

t.test('a template may hold very many streams, and nest very deeply', async (t) => {
  const many = removal.repeat(150000) + update('<template>'.repeat(50000) + '</template>'.repeat(50000))
  t.ok(await renderStreams(raw(many)) === many)
})

import { html, raw, stream } from 'fastify-turbo'
import { inEveryBrowser } from '../../support/browsers/every-browser.js'
import { noticeBoard } from './notice-board.js'

const extra = `<svg id="chart" width="200" height="100"><g id="plot"></g><circle id="dot" r="1"/>
  <foreignObject id="caption" width="200" height="20"></foreignObject></svg>
  <svg id="drawn" width="200" height="100"></svg><div id="box"></div>
  <form method="post" action="/draw"><button>Draw</button></form>`

const shapes = `<circle cx="5" cy="5" r="5"/> <rect width="8" height="8"/>
  <defs><linearGradient id="fade" gradientUnits="userSpaceOnUse"><stop offset="0"/><stop offset="1"/></linearGradient>
    <filter id="blur"><feOffset dx="1"/><feMerge><feMergeNode/><feMergeNode in="SourceGraphic"/></feMerge></filter></defs>
  <g><path d="M0 0h9"><title>a &lt;b&gt;</title><animate attributeName="x"/><set attributeName="y"/></path><line x2="4"/></g>
  <image href="data:," width="3"/><use xlink:href="#dot"/><text y="9">1 &lt; <tspan>2</tspan></text>
  <svg viewBox="0 0 2 2"><ellipse rx="1"/></svg><foreignObject><p>A <img alt=""> <b>note</b></p></foreignObject>`

async function chart (t, open, streams) {
  const setUp = (app) => app.post('/draw', (_request, reply) => reply.turboStream(streams))
  const board = await noticeBoard(t, { extra, setUp })
  const tab = await open(board.url)
  await tab.waitUntilConnected()
  return { board, tab }
}

const widthOf = (tab, id) => tab.waitFor((wanted) => document.getElementById(wanted)?.getBBox?.().width, id)

inEveryBrowser('a shape that is streamed into an <svg> is drawn, by any action, in a reply or a broadcast', async (t, open) => {
  const bar = (id) => html`<rect id="${id}" width="30" height="10"/>`
  const { board, tab } = await chart(t, open, [
    stream.update('plot', bar('updated')),
    stream.append('plot', bar('appended')),
    stream.prepend('chart', bar('prepended')),
    stream.before('dot', bar('before')),
    stream.after('dot', bar('after')),
    stream.replace('dot', bar('dot')),
    stream.append('caption', html`<p id="words">Sales</p>`),
    stream.append('box', html`<a id="link" href="/">Home</a>`)
  ])
  await tab.click({ button: 'Draw' })
  await tab.waitForElement({ css: '#link' })
  for (const id of ['updated', 'appended', 'prepended', 'before', 'after', 'dot']) t.equal(await widthOf(tab, id), 30, id)
  t.ok(await tab.evaluate(() => ['words', 'link'].every((id) => document.getElementById(id) instanceof HTMLElement)), 'HTML stays HTML')

  await tab.evaluate(() => { document.getElementById('dot').isFirst = true })
  await board.app.turbo.broadcast('notices', [
    stream.replace('dot', html`<rect id="dot" width="70" height="10"/>`, { morph: true }),
    stream.append('plot', bar('broadcast'))
  ])
  t.equal(await widthOf(tab, 'broadcast'), 30)
  t.equal(await widthOf(tab, 'dot'), 70)
  t.ok(await tab.evaluate(() => document.getElementById('dot').isFirst), 'a morph keeps the element')
})

inEveryBrowser('streamed SVG is the same as if it had stood in the page', async (t, open) => {
  const { tab } = await chart(t, open, stream.update('drawn', raw(shapes)))
  await tab.click({ button: 'Draw' })
  await tab.waitForElement({ css: '#drawn *' })
  const [streamed, parsed] = await tab.evaluate((markup) => {
    const inPage = new DOMParser().parseFromString(`<svg id="drawn" width="200" height="100">${markup}</svg>`, 'text/html')
    const outline = (node) => node instanceof Text
      ? node.data.trim()
      : `${node.constructor.name}(${[...node.attributes].map(({ namespaceURI, name, value }) => `${namespaceURI} ${name}=${value}`)})` +
        `[${[...node.childNodes].map(outline).join('')}]`
    return [document, inPage].map((each) => outline(each.getElementById('drawn')))
  }, shapes)
  t.equal(streamed, parsed)
})

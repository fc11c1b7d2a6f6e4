import { listen, turboApp } from '../../support/app.js'
import { inEveryBrowser } from '../../support/browsers/every-browser.js'

const templates = {
  'layout.eta': `<!doctype html>
    <html lang="en">
    <head><meta charset="utf-8"><title>Posts</title><%~ turboScripts() %></head>
    <body><%~ it.body %></body>
    </html>`,
  'start.eta': `<% layout('/layout') %>
    <h1>Write a comment</h1>
    <turbo-frame id="editor"><form method="post" action="/comments"><button>Send</button></form></turbo-frame>`,
  'post.eta': `<% layout('/layout') %>
    <h1>The post</h1>
    <div style="height: 5000px"></div>
    <p id="comment_7">Your comment</p>`
}

/** A site whose form, which is in a frame, leads to the post at `postOrigin`. */
async function blog (t, postOrigin = '') {
  const app = await turboApp(t, { templates })
  const site = { postLoads: 0 }
  app.get('/', (_request, reply) => reply.view('start'))
  app.post('/comments', (_request, reply) => reply.turboRedirect(`${postOrigin}/post#comment_7`))
  app.get('/post', (_request, reply) => {
    site.postLoads++
    return reply.view('post')
  })
  site.origin = await listen(app)
  return site
}

inEveryBrowser('turboRedirect() takes the whole window out of a frame, to an anchor', async (t, open) => {
  const site = await blog(t)
  const tab = await open(site.origin)
  await tab.evaluate(() => { window.isFirstDocument = true })
  await tab.click({ button: 'Send' })

  await tab.waitForText('Your comment')
  await tab.waitFor(() => document.getElementById('comment_7').getBoundingClientRect().top < innerHeight)
  t.strictSame(await tab.texts('h1'), ['The post'])
  t.equal(await tab.url(), `${site.origin}/post#comment_7`)
  t.equal(site.postLoads, 1)
  t.equal(await tab.evaluate(() => window.isFirstDocument), true, 'it was a Turbo visit')
})

inEveryBrowser('turboRedirect() takes the window to another origin', async (t, open) => {
  const other = await blog(t)
  const site = await blog(t, other.origin)
  const tab = await open(site.origin)
  await tab.click({ button: 'Send' })

  await tab.waitForText('Your comment')
  t.equal(await tab.url(), `${other.origin}/post#comment_7`)
  t.equal(other.postLoads, 1)
})

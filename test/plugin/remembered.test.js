// What the plugin works out once must never show in the wrong place.
import { join } from 'node:path'
import { Eta } from 'eta'
import { createHelpers, defineForm, field, html } from 'fastify-turbo'
import { SignJWT } from 'jose'
import t from 'tap'
import { folder, turboApp } from '../support/app.js'
import { embeddedHub, secret } from '../support/hub.js'

const definition = () => defineForm({
  fields: {
    name: field.text({ help: 'As in your passport' }),
    nick: field.text({ label: 'A\0B', required: false }),
    age: field.integer({ groups: ['full'] }),
    agree: field.checkbox(),
    save: field.submit()
  }
})

t.test('a form that has been drawn in other ways is drawn as a new one would be', async (t) => {
  let count = 0
  const uses = [
    {},
    { initial: { name: 'Ann <secret>' } },
    { key: 7 },
    { name: 'other' },
    { name: 'form_7' },
    { name: 'form_7', live: true },
    { key: 7, live: true },
    { live: true },
    { groups: [] },
    { theme: 'bootstrap5' },
    { theme: { label: (piece, base) => html`${count}${base(piece)}` } },
    { translate: (text) => `${count}${text}` }
  ]
  const ways = [
    (form) => form.render(),
    (form) => form.row('name', { label: 'Who' }),
    async (form) => (await form.submit({ name: '', age: 'x' })).render(),
    async (form) => (await form.submit({ name: 'Bob', age: '3' })).render()
  ]
  const used = definition()
  const differences = []
  for (const earlier of uses) {
    for (const options of uses) {
      for (const draw of ways) {
        used.create(earlier).render()
        count++
        const [again, first] = [await draw(used.create(options)), await draw(definition().create(options))]
        if (String(again) !== String(first)) differences.push([earlier, options])
      }
    }
  }
  t.strictSame(differences, [])
  t.match(String(used.create().render()), '>A\0B</label> <input type="text" id="form_nick"')
})

t.test('one name in two folders is two templates', async (t) => {
  const page = "<%~ include('./row') %>"
  const views = folder(t, { 'a/page.eta': page, 'a/row.eta': 'A', 'b/page.eta': page, 'b/row.eta': 'B' })
  const { renderPage } = createHelpers({ views, eta: new Eta({ cache: true }) })
  const pages = []
  for (const name of ['a/page', 'b/page', 'a/page', 'b/page']) pages.push(await renderPage(name))
  t.strictSame(pages, ['A', 'B', 'A', 'B'])
})

t.test("an app's own resolver is asked each time", async (t) => {
  const views = folder(t, { 'light/page.eta': 'light', 'dark/page.eta': 'dark' })
  let theme = 'light'
  const eta = Object.assign(new Eta({ cache: true }), { resolvePath: (name) => join(views, theme, name) })
  const app = await turboApp(t, { views, eta })
  app.get('/', (_request, reply) => reply.view('page'))
  t.equal((await app.inject('/')).body, 'light')
  theme = 'dark'
  t.equal((await app.inject('/')).body, 'dark')
})

t.test("a user's tag differs from another user's, and from their own under another secret", async (t) => {
  const templates = { 'page.eta': "<%~ turboStreamFrom('board') %>" }
  const lists = []
  for (const secret of ['a'.repeat(32), 'b'.repeat(32)]) {
    const app = await turboApp(t, { templates, secret, identify: (request) => request.query.user })
    app.get('/', (_request, reply) => reply.view('page'))
    for (const user of ['ann', 'bob', 'ann']) lists.push(/signed="([^.]+)/.exec((await app.inject(`/?user=${user}`)).body)[1])
  }
  t.strictSame(lists.map((list) => lists.indexOf(list)), [0, 1, 0, 3, 4, 3])
})

t.test("a publisher's token holds for its own hub and topics, and until it expires", async (t) => {
  const [ours, other] = [await embeddedHub(t), await embeddedHub(t, { jwt: { secret: 'b'.repeat(32) } })]
  const expiry = Date.now() / 1000 + 3600
  const token = await new SignJWT({ mercure: { publish: ['a'] }, exp: expiry }).setProtectedHeader({ alg: 'HS256' }).sign(Buffer.from(secret))
  async function publish ({ url }, topic, sent = token) {
    const body = new URLSearchParams({ topic, data: 'x' })
    return (await fetch(url, { method: 'POST', headers: { authorization: `Bearer ${sent}` }, body })).status
  }
  t.strictSame([await publish(ours, 'a'), await publish(ours, 'a')], [200, 200])
  const forged = `${token.slice(0, -5)}AAAAA`
  t.strictSame([await publish(ours, 'b'), await publish(other, 'a'), await publish(ours, 'a', forged)], [403, 401, 401])

  const { now } = Date
  t.intercept(Date, 'now', { value: () => now() + 3601000 })
  t.equal(await publish(ours, 'a'), 401)
})

t.test('a row that is filled in from memory is the one that would be drawn', async (t) => {
  const kinds = ['text', 'search', 'email', 'url', 'tel', 'password', 'textarea', 'hidden']
  const variants = [
    {},
    { maxLength: 30, help: 'Help' },
    { pattern: '[^!]+', groups: ['full'] },
    { disabled: true },
    { label: ' value="valuehole"', required: false },
    { attr: { value: 'own', autofocus: true } }
  ]
  const fields = Object.fromEntries(kinds.flatMap((kind) => variants.map((options, index) => [kind + index, field[kind](options)])))
  const form = defineForm({ fields })
  const texts = [undefined, '', 'ann@example.com', '"><b>&', ' spaced ', 'zoë@example.com', 'two\nlines', 'valuehole', '$&', 'x!']
  const everyField = (text) => Object.fromEntries(Object.keys(fields).map((name) => [name, text]))
  const ways = [
    (options, text) => form.create({ ...options, initial: everyField(text) }),
    (options, text) => form.create(options).submit(everyField(text))
  ]
  const differences = []
  for (const options of [{}, { groups: [] }, { live: true }, ...['bootstrap4', 'bootstrap5', 'tailwind'].map((theme) => ({ theme }))]) {
    for (const text of texts) {
      for (const make of ways) {
        // Nothing is remembered of a form that is translated.
        const [remembered, drawn] = [await make(options, text), await make({ ...options, translate: (words) => words }, text)]
        if (String(remembered.render()) !== String(drawn.render())) differences.push([options, text])
      }
    }
  }
  t.strictSame(differences, [])
})

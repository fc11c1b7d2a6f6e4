import { topicName } from 'fastify-turbo'
import { topic, Update } from 'fastify-turbo/mercure'
import t from 'tap'
import { URLPattern } from 'urlpattern-polyfill/urlpattern'
import { compileMatcher } from '../../dist/mercure/matching/matcher.js'
import { v0 } from '../../dist/mercure/protocol/v0.js'
import { v1 } from '../../dist/mercure/protocol/v1.js'
import { seeded } from '../support/random.js'
import { rounds } from './rounds.js'

const base = new URL('https://hub.example/.well-known/mercure')
// It reads a path that starts with two slashes as a host.
const confusesPolyfill = (url) => url.pathname.startsWith('//')
const attempt = (make) => {
  try {
    return make()
  } catch (error) {
    return error
  }
}

t.test('URL Patterns match what the polyfill matches', async (t) => {
  const random = seeded(1)
  const origins = ['', '', 'https://a.example', 'https://*.example', 'http{s}?://a.example', '*://:host.example:8080', 'https://a.example:443', 'https://u@a.example']
  let names = 0
  const segment = () => random.pick(['/a', '/b', '/é', `/:n${names++}`, `/:n${names++}?`, `/:n${names++}+`, `/:n${names++}*`, '/*', '/(\\d+)', `/:n${names++}(a|b)`, '{/a}?', `{/:n${names++}.json}?`, `/a-:n${names++}`])
  const url = () => random.pick(['', 'https://a.example', 'http://a.example', 'https://b.a.example', 'https://a.example:8080', 'https://u@a.example']) +
    random.text(['/a', '/b', '/1', '/é', '/a-b', '/x.json', '/'], 3, 1) + random.pick(['', '', '?q=1', '#f'])

  const differences = []
  let matches = 0
  for (let round = 0; round < rounds(600); round++) {
    const pattern = random.pick(origins) + random.list(1, 3, segment).join('') + random.pick(['', '', '\\?q=:q', '#f', '\\?#'])
    const theirs = attempt(() => new URLPattern(pattern, base.href))
    const ours = attempt(() => compileMatcher({ type: 'urlpattern', value: pattern }, base))
    if (theirs instanceof Error || ours instanceof Error) {
      if (theirs instanceof Error !== ours instanceof Error) differences.push({ pattern, ours: ours.message, theirs: theirs.message })
      continue
    }
    for (const candidate of random.list(30, 30, url)) {
      const parsed = URL.canParse(candidate, base.href) && new URL(candidate, base)
      if (parsed && confusesPolyfill(parsed)) continue
      const expected = parsed && theirs.test(parsed.href)
      matches += expected
      if (ours(candidate) !== expected) differences.push({ pattern, candidate, expected })
    }
  }
  t.strictSame(differences.slice(0, 5), [])
  t.ok(matches > 200, `${matches} of them were matches`)
})

t.test('a translated template matches no topic that the template does not', async (t) => {
  const random = seeded(2)
  const pieces = ['/a', '/', '.', '-', ':', '*', '(', '+', '{x}', '{x}', '{x,y}', '{+x}', '{/x}', '{/x*}', '{.x}', '{;x}', '{x:2}']
  const widened = []
  let matches = 0
  for (let round = 0; round < rounds(600); round++) {
    const origin = random.pick(['https://a.example/', '/r/'])
    const template = origin + random.text(pieces, 3, 1) + random.pick(['', '', '{?q}', '?p=1{&q}', '{#f}', '?q={q}'])
    const matcher = attempt(() => v1.matcher(template))
    if (matcher instanceof Error) {
      if (matcher.code !== 'MERCURE_INVALID_TOPIC') throw matcher
      continue
    }
    const [before, after] = [compileMatcher(v0.matcher(template), base), compileMatcher(matcher, base)]
    const standard = matcher.type === 'urlpattern' && new URLPattern(matcher.value, base.href)
    for (let index = 0; index < 30; index++) {
      const candidate = template.replace(/\{[^}]*\}/g, () => random.text(['a', '1', '/', '/a', '.a', ';x=1', ':', '?q=1', '&q=1', '#f', ',', '%2F'], 2))
      const url = new URL(candidate, base)
      // A 1.0 hub compares parsed URLs, which no pattern can undo.
      if (!url.href.endsWith(candidate) || /[?#]$|\?#/.test(candidate)) continue
      const isMatch = after(candidate) || (standard && !confusesPolyfill(url) && standard.test(url.href))
      matches += isMatch
      if (isMatch && !before(candidate)) widened.push({ template, pattern: matcher.value, candidate })
    }
  }
  t.strictSame(widened.slice(0, 5), [])
  t.ok(matches > 1000, `${matches} of them were matches`)
})

const noise = [...'{}()[]*+?:#/\\.@%,;&=|^$ a1é😀\n\u200b\ud83d', '..', '%7B', 'mercure', '/.well-known/mercure', 'https://', 'urn:literal:', '{x}', '{1000}']

t.test('any text is a matcher or a coded error', async (t) => {
  const random = seeded(3)
  const crashes = []
  for (let round = 0; round < rounds(3000); round++) {
    const value = random.text(noise, 10, 1)
    for (const matcher of [() => v0.matcher(value), () => v1.matcher(value), () => ({ type: 'urlpattern', value })]) {
      const result = attempt(() => compileMatcher(matcher(), base)(random.text(noise, 10)))
      if (typeof result !== 'boolean' && result.code !== 'MERCURE_INVALID_TOPIC') crashes.push({ value, result })
    }
  }
  t.strictSame(crashes.slice(0, 5), [])
})

t.test('any text makes a topic of its own that is never a pattern', async (t) => {
  const random = seeded(4)
  const faults = []
  for (const encode of [topicName, (text) => topicName(['user', text]), (text) => topic`/user/${text}`]) {
    const owners = new Map()
    for (let round = 0; round < rounds(5000); round++) {
      const text = random.text(noise, 3, 1).toWellFormed()
      const name = encode(text)
      const isExact = name !== '*' && [v0, v1].every((protocol) => protocol.matcher(name).type === 'exact')
      if (!isExact || (owners.get(name) ?? text) !== text || attempt(() => new Update(name)) instanceof Error) faults.push(text)
      owners.set(name, text)
    }
  }
  t.strictSame(faults.slice(0, 5), [])
})

t.test('patterns that make a backtracking engine hang are answered', async (t) => {
  const long = `/${'a'.repeat(3000)}!`
  t.equal(compileMatcher({ type: 'urlpattern', value: '/((?:a+)+)b' }, base)(long), false)
  t.equal(compileMatcher({ type: 'urlpattern', value: `${'{*a}'.repeat(200)}://host/` }, base)(long), false)
  t.equal(compileMatcher(v0.matcher(`/${'{x}a'.repeat(40)}b`), base)(long), false)
  const costly = ['(a{1000})'.repeat(6), '((?:abcdef){0,999})', '((?:(?:abcdef){30}){30})', `(${'\\pL'.repeat(30)})`, '((?:abcdef)(?i){999})']
  for (const value of costly) t.match(attempt(() => compileMatcher({ type: 'urlpattern', value }, base)), { message: /repeats too much|a flag/ }, value)
  const uuid = compileMatcher({ type: 'urlpattern', value: '/:id([\\da-f]{8}(?:-[\\da-f]{4}){3}-[\\da-f]{12})' }, base)
  t.equal(uuid('/0198a3c2-1f07-71d9-91eb-4b5a4cc8936d'), true)
})

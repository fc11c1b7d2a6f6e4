import { createHelpers, stream } from 'fastify-turbo'
import { assertStream, parseStreams } from 'fastify-turbo/testing'
import t from 'tap'
// A process or a page for each round would allow too few rounds.
import { redact } from '../../dist/plugin/tools/debug/recording/redact.js'
import { parseEnvFile } from '../../dist/plugin/tools/doctor/env-file.js'
import { seeded } from '../support/random.js'
import { rounds } from './rounds.js'

t.test('a value is read back however its .env file is laid out', async (t) => {
  const { pick, text } = seeded(1)
  const wrong = []
  for (let round = 0; round < rounds(2000); round++) {
    const quote = pick(['', '"', "'", '`'])
    const value = `v${text(['a', '=', ' ', 'é', '$', '!', ...quote && ['#', ' #', '\n', '\nMERCURE_B=1']], 8)}v`
    const others = () => text(['\n', "# it's MERCURE_A=no\n", 'OTHER="a\nMERCURE_A=no"\n', 'stray words\n'], 3)
    const line = `${pick(['', ' ', 'export '])}MERCURE_A${pick(['=', ' = '])}${quote}${value}${quote}${pick(['', ' ', ' # "note"'])}\n`
    const file = (others() + line + others()).replaceAll('\n', pick(['\n', '\r\n', '\r']))
    if (JSON.stringify(parseEnvFile(file, '.env')) !== JSON.stringify({ MERCURE_A: value })) wrong.push(file)
  }
  t.same(wrong.slice(0, 3), [])
})

t.test('any other .env file is read, or refused by its line with no value shown', async (t) => {
  const { text } = seeded(2)
  const errors = []
  for (let round = 0; round < rounds(2000); round++) {
    try {
      parseEnvFile(text(['MERCURE_A=', 'MERCURE_B', '=hush', ' hush', '"', "'", '#', '\n', '\\', '“', '\uFFFD'], 10), '.env')
    } catch (error) {
      errors.push(error.message)
    }
  }
  t.ok(errors.length > 0)
  t.same(errors.filter((message) => !/^Line \d+ of/.test(message) || message.includes('hush')), [])
})

t.test('a named secret is hidden wherever the text is cut', async (t) => {
  const { int, pick, text } = seeded(3)
  const leaks = []
  for (let round = 0; round < rounds(2000); round++) {
    const [name, value] = [pick(['password', 'accessToken', '_csrf', 'user[api_key]']), `§${text(['§', ' ', '"', '&', '>', '\\', "'"], 5)}§`]
    const escaped = value.replace(/[&">']/g, (character) => `&#${character.charCodeAt(0)};`)
    const forms = [JSON.stringify({ [name]: value }), `<input value="${escaped}" name="${name}">`, `/?${name}=${value.replace(/[^§]/g, '+')}`]
    const source = pick([(form) => form, (form) => JSON.stringify({ form })])(pick(forms))
    if (redact(source, [], int(1, source.length + 20)).includes('§')) leaks.push(source)
  }
  t.same(leaks.slice(0, 3), [])
})

t.test('any target and text come back from their stream', async (t) => {
  const { text } = seeded(4)
  const { renderStreams } = createHelpers()
  const piece = () => `a${text(['<', '>', '"', "'", '&amp;', '</template>', '<turbo-stream>', '<!--', '😀'], 6)}`
  const wrong = []
  for (let round = 0; round < rounds(2000); round++) {
    const [target, content] = [piece(), piece()]
    const markup = await renderStreams(stream.update(target, content))
    const [found] = assertStream(markup, { text: content })
    if (parseStreams(markup).length !== 1 || found.target !== target) wrong.push(markup)
  }
  t.same(wrong.slice(0, 3), [])
})

import { readdirSync } from 'node:fs'
import { join } from 'node:path'
import { setFlagsFromString } from 'node:v8'
import { runInNewContext } from 'node:vm'
import t from 'tap'
import { uploadSettings } from '../../../../dist/plugin/forms/uploads/options.js'
import { Storage } from '../../../../dist/plugin/forms/uploads/storage/storage.js'
import { folder, until } from '../../../support/app.js'

setFlagsFromString('--expose-gc')
const collectGarbage = runInNewContext('gc')

t.test('by default a file outlasts its hour for as long as the app holds it, and is swept once it does not', async (t) => {
  const parent = folder(t)
  const storage = new Storage(uploadSettings({ folder: parent }), {})
  t.teardown(() => storage.close())
  const intervals = t.capture(globalThis, 'setInterval', setInterval)

  async function deliver (text) {
    const allowance = { smallSize: 0, count () {} }
    const incoming = storage.receive(allowance)
    await incoming.add(Buffer.from(text))
    const file = await storage.finish(incoming, 'a.txt', 'text/plain', allowance)
    storage.use(file, { isDelivered: true })
    return file
  }
  const held = await deliver('held')
  await deliver('let go')

  const [sweep] = intervals.calls[0].args
  const { now } = Date
  t.capture(Date, 'now', () => now() + 2 * 3600_000)
  const stored = () => readdirSync(join(parent, readdirSync(parent)[0]))
  t.equal(stored().length, 2)
  await until(() => {
    collectGarbage()
    sweep()
    return stored().length < 2
  })
  t.equal(await held.text(), 'held')
})
